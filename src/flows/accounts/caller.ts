import { sql } from 'kysely';
import { knowsNetwork } from '../../core/attempts/networks.js';
import type { Claims, PrivateClaims, TokenKind, Verified } from '../../core/tokens/kinds.js';
import { alreadySpent, isSpent } from '../../core/tokens/spend.js';
import { batched } from '../../db/batch.js';
import { inOneFlight, send } from '../../db/flight.js';
import { compiledOnce, type Statement } from '../../db/statement.js';
import type { Db, Tx } from '../../db/tables.js';
import { Problem } from '../../sdk/protocol/problems.js';
import type { Clock } from '../../sdk/protocol/time.js';
import { factorsOf, type FactorRow } from '../factors/queries.js';
import { type Account, lockAccount, selectAccounts } from './queries.js';

type AccountKind = Exclude<TokenKind, 'verification' | 'login'>;

/** The holder of a JWT that is well signed and still live. */
export type Caller<Kind extends AccountKind = AccountKind> = {
  [K in Kind]: {
    kind: K;
    claims: Claims[K];
    account: Account;
    /** For a private JWT: the owner has passed a second factor on the caller's network. */
    knownNetwork?: boolean | undefined;
    /** For a private JWT: the confirmed factors, read in the same round trip. */
    factors?: FactorRow[] | undefined;
  };
}[Kind];

export type FindCaller = (
  token: Extract<Verified, { kind: AccountKind }>,
  network: () => string,
) => Promise<Caller>;

/** Asks Postgres on every request, so that an ended session is refused at once on any instance. */
export function createCallerFinder(db: Db, clock: Clock): FindCaller {
  const ownerOfSession = batched(async (ids) => {
    const rows = await send(db, ownersOf({ ids, now: clock() }));
    return new Map(rows.map((row) => [row.sid, row]));
  });

  return async (token, network) => {
    const account: Holder | undefined =
      token.kind === 'access'
        ? await ownerOfSession(token.claims.sid)
        : await holderOf(db, token.claims, network(), clock());
    if (account?.id !== token.claims.sub || account.disabled) throw revoked();
    return { ...token, account, knownNetwork: account.knownNetwork, factors: account.factors };
  };
}

const ownersOf = compiledOnce(({ ids, now }: { ids: string[]; now: Date }, db) =>
  selectAccounts(db)
    .innerJoin('sessions', 'account_id', 'accounts.id')
    .select('sessions.id as sid')
    .where(sql<boolean>`sessions.id = any(${ids}) and expires_at > ${now}`),
);

type Holder = Account & Pick<Caller, 'knownNetwork' | 'factors'>;
type Held = Pick<PrivateClaims, 'sub' | 'ver' | 'jti'> & {
  sid: string | null;
  network: string;
  now: Date;
};

const selectHolder = compiledOnce(({ sub, ver, jti, sid, network, now }: Held, db) =>
  selectAccounts(db)
    .select(isSpent(jti).as('spent'))
    .select(knowsNetwork(network, 'aal2', now).as('knownNetwork'))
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
  const [[account], factors] = await inOneFlight(db, [
    selectHolder({ sub, ver, jti, sid: sid ?? null, network, now }),
    factorsOf({ accountId: sub }),
  ]);
  if (account?.spent) throw alreadySpent();
  return account && { ...account, factors };
}

/**
 * Runs a change with the account locked, provided that the caller's token is live even then. `first`
 * shares the round trip of the lock.
 */
export function transactAs<T>(
  db: Db,
  caller: Caller,
  change: (tx: Tx) => Promise<T>,
  first: Statement[] = [],
): Promise<T> {
  const { sid } = caller.claims;
  return db.transaction().execute(async (tx) => {
    await inOneFlight(tx, [
      lockAccount(caller.account, revoked),
      ...(sid === undefined ? [] : [holdSession({ sid }, revoked)]),
      ...first,
    ]);
    return change(tx);
  });
}

/** Keeps the session from ending before the transaction does. */
export const holdSession = compiledOnce(({ sid }: { sid: string }, db) =>
  db.selectFrom('sessions').select('id').where('id', '=', sid).forKeyShare(),
);

export function revoked(): Problem {
  return new Problem(
    'invalid_token',
    "The token's session has ended, or the account's credentials have changed. Log in again.",
  );
}
