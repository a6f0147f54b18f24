import { sql } from 'kysely';
import { knowsNetwork } from '../../core/attempts/networks.js';
import type { Claims, PrivateClaims, TokenKind, Verified } from '../../core/tokens/kinds.js';
import { alreadySpent, isSpent } from '../../core/tokens/spend.js';
import { batched } from '../../db/batch.js';
import type { Db, Tx } from '../../db/tables.js';
import { Problem } from '../../sdk/protocol/problems.js';
import type { Clock } from '../../sdk/protocol/time.js';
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
  };
}[Kind];

export type FindCaller = (
  token: Extract<Verified, { kind: AccountKind }>,
  network: () => string,
) => Promise<Caller>;

/** Asks Postgres on every request, so that an ended session is refused at once on any instance. */
export function createCallerFinder(db: Db, clock: Clock): FindCaller {
  const ownerOfSession = batched(async (ids) => {
    const rows = await selectAccounts(db)
      .innerJoin('sessions', 'account_id', 'accounts.id')
      .select('sessions.id as sid')
      .where(sql<boolean>`sessions.id = any(${ids}) and expires_at > ${clock()}`)
      .execute();
    return new Map(rows.map((row) => [row.sid, row]));
  });

  return async (token, network) => {
    const account: Holder | undefined =
      token.kind === 'access'
        ? await ownerOfSession(token.claims.sid)
        : await holderOf(db, token.claims, network(), clock());
    if (account?.id !== token.claims.sub || account.disabled) throw revoked();
    return { ...token, account, knownNetwork: account.knownNetwork };
  };
}

type Holder = Account & { knownNetwork?: boolean };

async function holderOf(
  db: Db,
  { sub, ver, jti, sid }: PrivateClaims,
  network: string,
  now: Date,
): Promise<Holder | undefined> {
  let query = selectAccounts(db)
    .select(isSpent(jti).as('spent'))
    .select(knowsNetwork(network, 'aal2', now).as('knownNetwork'))
    .where('id', '=', sub)
    .where('security_version', '=', ver);
  if (sid !== undefined) {
    query = query.where((eb) =>
      eb.exists(eb.selectFrom('sessions').where('id', '=', sid).where('expires_at', '>', now)),
    );
  }
  const account = await query.executeTakeFirst();
  if (account?.spent) throw alreadySpent();
  return account;
}

/** Runs a change with the account locked, provided that the caller's token is live even then. */
export function transactAs<T>(db: Db, caller: Caller, change: (tx: Tx) => Promise<T>): Promise<T> {
  return db.transaction().execute(async (tx) => {
    if (!(await lockAccount(tx, caller.account))) throw revoked();
    const { sid } = caller.claims;
    if (sid !== undefined) await demandSession(tx, sid);
    return change(tx);
  });
}

/** Keeps the session from ending before the transaction does. */
export async function demandSession(tx: Tx, sid: string): Promise<void> {
  await tx
    .selectFrom('sessions')
    .select('id')
    .where('id', '=', sid)
    .forKeyShare()
    .executeTakeFirstOrThrow(revoked);
}

export function revoked(): Problem {
  return new Problem(
    'invalid_token',
    "The token's session has ended, or the account's credentials have changed. Log in again.",
  );
}
