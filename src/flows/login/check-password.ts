import { sql } from 'kysely';
import { jsonObjectFrom } from 'kysely/helpers/postgres';
import {
  claimAttempt,
  clearCounter,
  type Counter,
  refundAttempt,
} from '../../core/attempts/attempts.js';
import { recordEvent } from '../../core/events/events.js';
import type { Visitor } from '../../core/visitor.js';
import type { Db } from '../../db/tables.js';
import { Problem } from '../../sdk/protocol/problems.js';
import { type Account, loginSubject, selectAccounts } from '../accounts/queries.js';
import type { Deps } from '../deps.js';

interface Candidate extends Account {
  passwordHash: string;
  knownNetwork: boolean;
}

/** A name without an account takes every step that a wrong password takes, at the same cost. */
export function checkPassword(
  deps: Deps,
  visitor: Visitor,
  usernameKey: string,
  password: string,
): Promise<Account> {
  const { db, hasher } = deps;
  const subject = loginSubject(deps.keys, usernameKey);

  return hasher.admit(async () => {
    const now = deps.clock();
    const { account, decoyHash } = await lookUp(db, usernameKey, subject, visitor.network, now);
    const counter: Counter = account?.knownNetwork
      ? { subject, kind: 'password_known_network', network: visitor.network }
      : { subject, kind: 'password' };
    await claimAttempt(db, counter, now);

    const stored = account?.passwordHash ?? decoyHash;
    const matches = stored !== null && (await hasher.verify(password, stored));
    if (!account || !matches || account.disabled) {
      await recordEvent(db, deps, visitor, {
        accountId: account?.id ?? null,
        type: 'login_failed',
      });
      throw new Problem('invalid_credentials');
    }

    await forgive(db, counter);
    await upgradeHash(deps, account, password);
    return account;
  }, `${subject} ${visitor.network}`);
}

/**
 * The decoy is the hash of some real account, always the same one for a name. Unknown names then
 * show the same spread of hash kinds and costs as real ones, imported ones included.
 */
function lookUp(
  db: Db,
  usernameKey: string,
  subject: string,
  network: string,
  now: Date,
): Promise<{ account: Candidate | null; decoyHash: string | null }> {
  const account = selectAccounts(db)
    .select('password_hash as passwordHash')
    .select(
      sql<boolean>`exists (
        select from stepgate.known_networks
        where account_id = accounts.id and network = ${network} and expires_at > ${now}
      )`.as('knownNetwork'),
    )
    .where('username_key', '=', usernameKey);
  const decoy = sql<string | null>`coalesce(
    (select password_hash from stepgate.accounts where id >= ${subject} order by id limit 1),
    (select password_hash from stepgate.accounts order by id limit 1)
  )`;
  return db
    .selectNoFrom([jsonObjectFrom(account).as('account'), decoy.as('decoyHash')])
    .executeTakeFirstOrThrow();
}

/** Clearing the strangers' count would show them that the name has an owner who logs in. */
function forgive(db: Db, counter: Counter): Promise<void> {
  return counter.kind === 'password' ? refundAttempt(db, counter) : clearCounter(db, counter);
}

async function upgradeHash(
  { db, hasher }: Deps,
  account: Candidate,
  password: string,
): Promise<void> {
  const better = await hasher.upgrade(password, account.passwordHash);
  if (!better) return;
  await db
    .updateTable('accounts')
    .set({ password_hash: better })
    .where('id', '=', account.id)
    .where('security_version', '=', account.version)
    .execute();
}
