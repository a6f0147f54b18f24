import type { Db, Tx } from '../db/tables.js';
import { Problem } from '../protocol/problems.js';
import type { Claims, TokenKind, Verified } from '../tokens/kinds.js';
import { demandUnspent } from '../tokens/spend.js';
import { type Account, lockAccount, selectAccounts } from './queries.js';

/** The holder of a JWT that is well signed and still live. */
export type Caller<Kind extends TokenKind = TokenKind> = {
  [K in Kind]: { kind: K; claims: Claims[K]; account: Account };
}[Kind];

/** Asks Postgres on every request, so that an ended session is refused at once on any instance. */
export async function findCaller(db: Db, token: Verified, now: Date): Promise<Caller> {
  const { sub, sid } = token.claims;
  let query = selectAccounts(db).where('accounts.id', '=', sub);
  if (sid !== undefined) {
    query = query.where((eb) =>
      eb.exists(eb.selectFrom('sessions').where('id', '=', sid).where('expires_at', '>', now)),
    );
  }
  const account = await query.executeTakeFirst();
  if (!account || account.disabled) throw revoked();
  if (token.kind !== 'access') {
    if (token.claims.ver !== account.version) throw revoked();
    await demandUnspent(db, token.claims);
  }
  return { ...token, account };
}

/** Runs a change with the account locked, provided that the caller's token is live even then. */
export function transactAs<T>(db: Db, caller: Caller, change: (tx: Tx) => Promise<T>): Promise<T> {
  return db.transaction().execute(async (tx) => {
    if (!(await lockAccount(tx, caller.account))) throw revoked();
    const { sid } = caller.claims;
    if (sid !== undefined) {
      const session = tx.selectFrom('sessions').select('id').where('id', '=', sid).forKeyShare();
      if (!(await session.executeTakeFirst())) throw revoked();
    }
    return change(tx);
  });
}

export function revoked(): Problem {
  return new Problem(
    'invalid_token',
    "The token's session has ended, or the account's credentials have changed. Log in again.",
  );
}
