import { recordEvent } from '../../core/events/events.js';
import { demandStrongPassword } from '../../core/passwords/policy.js';
import type { Visitor } from '../../core/visitor.js';
import type { Tx } from '../../db/tables.js';
import type { Deps } from '../deps.js';
import { type Account, insertAccount } from './queries.js';
import { parseUsername } from './username.js';

export interface AccountRequest {
  username: string;
  password: string;
  roles: string[];
}

/** `then` runs in the transaction that creates the account. */
export async function createAccount<T>(
  deps: Deps,
  visitor: Visitor,
  { username, password, roles }: AccountRequest,
  then: (tx: Tx, account: Account) => Promise<T>,
): Promise<T> {
  const name = parseUsername(username);
  demandStrongPassword(password, name.username, deps.config.passwordMinLength);
  const passwordHash = await deps.hasher.admit(visitor.network, () => deps.hasher.hash(password));

  return deps.db.transaction().execute(async (tx) => {
    const account = await insertAccount(tx, { ...name, passwordHash, roles }, deps.clock());
    await recordEvent(tx, deps, visitor, { accountId: account.id, type: 'account_created' });
    return then(tx, account);
  });
}
