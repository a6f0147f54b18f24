import { clearAttempts } from '../../core/attempts/attempts.js';
import { recordEvent } from '../../core/events/events.js';
import type { Store } from '../../core/store.js';
import type { Visitor } from '../../core/visitor.js';
import { send } from '../../db/flight.js';
import type { Tx } from '../../db/tables.js';
import type { EventType } from '../../sdk/protocol/event-types.js';
import { deleteOwned } from '../sessions/session-and-device-rows.js';
import type { Account } from './queries.js';

/** Events that quote a name, an address or claims. */
const NAMING: EventType[] = ['username_changed', 'email_changed', 'claims_changed'];

/** All that the account owns goes with it, but for its events, which stay until they expire. */
export async function deleteAccount(
  tx: Tx,
  store: Store,
  visitor: Visitor,
  account: Account,
): Promise<void> {
  await deleteOwned(tx, store, 'sessions', account.id, {});
  await tx.deleteFrom('accounts').where('id', '=', account.id).execute();
  await send(tx, clearAttempts([account.id]));
  await tx
    .updateTable('events')
    .set({ data: {} })
    .where('account_id', '=', account.id)
    .where('type', 'in', NAMING)
    .execute();
  await recordEvent(tx, store, visitor, { accountId: account.id, type: 'account_deleted' });
}
