import { type Expression, type SelectQueryBuilder, sql } from 'kysely';
import { knowsNetwork } from '../../core/attempts/networks.js';
import type { Claims, PrivateClaims, TokenKind, Verified } from '../../core/tokens/kinds.js';
import { alreadySpent, isSpent } from '../../core/tokens/spend.js';
import { batched, selectForEach } from '../../db/batch.js';
import { compiledOnce, type Placeholders } from '../../db/compiled-once.js';
import type { Db, Tables } from '../../db/tables.js';
import { Problem } from '../../protocol/problems.js';
import type { Clock } from '../../protocol/time.js';
import { confirmedFactorsAsJson, factorFromJson, type StoredFactor } from '../factors/queries.js';
import { type Profile, storedProfile } from './profile.js';
import { type Account, selectAccounts } from './queries.js';

type AccountKind = Exclude<TokenKind, 'verification' | 'login' | 'provider_login'>;

/** The holder of a JWT that has a valid signature and has not expired or been revoked. */
export type Caller<Kind extends AccountKind = AccountKind> = {
  [K in Kind]: {
    kind: K;
    claims: Claims[K];
    account: Account;
    /** For a private JWT: the owner has passed a second factor on the caller's network. */
    knownNetwork?: boolean | undefined;
    /** For a private JWT: the confirmed factors, read by the same query. */
    factors?: StoredFactor[] | undefined;
    /** For an access token, if the profile was asked for. */
    profile?: Profile | undefined;
  };
}[Kind];

export type FindCaller = (
  token: Extract<Verified, { kind: AccountKind }>,
  network: () => string,
  withProfile?: boolean,
) => Promise<Caller>;

/** Queries Postgres on every request, so that every instance refuses an ended session at once. */
export function createCallerFinder(db: Db, clock: Clock): FindCaller {
  const ownerFrom = (query: typeof ownersOf): ((sid: string) => Promise<Holder | undefined>) =>
    batched(async (ids) => {
      const rows = await query(db, { ids, now: clock() });
      return new Map(rows.map((row) => [row.sid, row]));
    });
  const ownerOfSession = ownerFrom(ownersOf);
  const ownerWithProfile = ownerFrom(ownersWithProfiles);

  return async (token, network, withProfile) => {
    const account: Holder | undefined =
      token.kind === 'access'
        ? await (withProfile ? ownerWithProfile : ownerOfSession)(token.claims.sid)
        : await holderOf(db, token.claims, network(), clock());
    if (account?.id !== token.claims.sub || account.disabled) throw revoked();
    const { knownNetwork, factors, profile } = account;
    // On Node 20, `{ ...token, account }` would give each caller a new shape, which slows every request.
    const { kind, claims } = token;
    return { kind, claims, account, knownNetwork, factors, profile } as Caller;
  };
}

type Sessions = Placeholders<{ ids: string[]; now: Date }>;

function selectOwner(
  db: Db,
  id: Expression<string>,
  now: Expression<Date>,
): SelectQueryBuilder<Tables, 'accounts' | 'sessions', Account & { sid: string }> {
  // `is true` keeps Postgres off the index on `expires_at`. A plan that was made for an empty table
  // would use that index, and read every live session.
  return selectAccounts(db)
    .innerJoin('sessions', 'account_id', 'accounts.id')
    .select('sessions.id as sid')
    .where('sessions.id', '=', id)
    .where(sql<boolean>`(expires_at > ${now}) is true`);
}

const ownersOf = compiledOnce(({ ids, now }: Sessions, db) =>
  selectForEach(ids, (id) => selectOwner(db, id, now)),
);

const ownersWithProfiles = compiledOnce(({ ids, now }: Sessions, db) =>
  selectForEach(ids, (id) => selectOwner(db, id, now).select(storedProfile.as('profile'))),
);

type Holder = Account & Pick<Caller, 'knownNetwork' | 'factors' | 'profile'>;
type Held = Pick<PrivateClaims, 'sub' | 'ver' | 'jti'> & {
  sid: string | null;
  network: string;
  now: Date;
};

const selectHolder = compiledOnce(({ sub, ver, jti, sid, network, now }: Placeholders<Held>, db) =>
  selectAccounts(db)
    .select(isSpent(jti).as('spent'))
    .select(knowsNetwork(network, 'aal2', now).as('knownNetwork'))
    .select(confirmedFactorsAsJson().as('factors'))
    .where('id', '=', sub)
    .where('security_version', '=', ver)
    .where(
      sql<boolean>`(${sid}::uuid is null or exists (select from stepgate.sessions where id = ${sid} and expires_at > ${now}))`,
    ),
);

async function holderOf(
  db: Db,
  { sub, ver, jti, sid }: PrivateClaims,
  network: string,
  now: Date,
): Promise<Holder | undefined> {
  const [account] = await selectHolder(db, { sub, ver, jti, sid: sid ?? null, network, now });
  if (account?.spent) throw alreadySpent();
  return account && { ...account, factors: account.factors.map(factorFromJson) };
}

export function revoked(): Problem {
  return new Problem(
    'invalid_token',
    "The token's session has ended, or the account's credentials have changed. Log in again.",
  );
}
