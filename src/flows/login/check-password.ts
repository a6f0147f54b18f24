import { clearAll, type Counters, refundAll } from '../../core/attempts/attempts.js';
import { recordFailedLogin } from '../../core/events/events.js';
import { NO_PASSWORD } from '../../core/passwords/hash-format.js';
import type { Visitor } from '../../core/visitor.js';
import type { Db } from '../../db/tables.js';
import { Problem } from '../../protocol/problems.js';
import type { LoginName } from '../accounts/login-name.js';
import { loginSubject } from '../accounts/queries.js';
import type { Deps } from '../deps.js';
import { type Candidate, findAndCount } from './find-and-count.js';

/**
 * An unknown name goes through the same steps as a wrong password, at the same cost, so that
 * the response does not reveal whether the account exists.
 */
export function checkPassword(
  deps: Deps,
  visitor: Visitor,
  { usernameKey, emailKey }: LoginName,
  password: string,
  deviceIds: string[],
): Promise<Candidate> {
  const { db, hasher } = deps;
  const subject = loginSubject(deps.keys, usernameKey);

  return hasher.admit(
    visitor.network,
    async () => {
      const attempt = { usernameKey, emailKey, subject, network: visitor.network, deviceIds };
      const { account, decoyHash, counters } = await findAndCount(deps, attempt);

      const { matches, ms } = await hasher.timedVerify(
        password,
        account?.passwordHash ?? decoyHash ?? NO_PASSWORD,
      );
      if (!account || !matches || account.disabled) {
        await recordFailedLogin(deps, visitor, account?.id ?? null);
        await deps.delayRefusal(password, ms);
        throw new Problem('invalid_credentials');
      }

      await forgive(db, counters);
      await upgradeHash(deps, account, password);
      return account;
    },
    `${subject} ${visitor.network}`,
  );
}

/**
 * The shared counter is only refunded this attempt. Clearing it would show strangers that the
 * username has an owner who logs in.
 */
function forgive(db: Db, counters: Counters): Promise<void> {
  return counters[0].kind === 'password' ? refundAll(db, counters) : clearAll(db, counters);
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
