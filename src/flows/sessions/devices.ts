import { randomBytes } from 'node:crypto';
import { recordEvent } from '../../core/events/events.js';
import { keyedId } from '../../core/keys/crypto.js';
import type { Store } from '../../core/store.js';
import type { Visitor } from '../../core/visitor.js';
import type { Tx } from '../../db/tables.js';
import { addSeconds, DAY } from '../../sdk/protocol/time.js';
import { evictOldest } from './session-and-device-rows.js';

export const DEVICE_LIFETIME = 30 * DAY;
const MAX_DEVICES = 20;

/** Returns the device token. Only its keyed hash is stored, as the row's id. */
export async function rememberDevice(
  tx: Tx,
  store: Store,
  visitor: Visitor,
  accountId: string,
): Promise<string> {
  const now = store.clock();
  const token = randomBytes(32).toString('base64url');
  const id = deviceId(store, token);
  await evictOldest(tx, 'devices', accountId, MAX_DEVICES - 1).execute();
  await tx
    .insertInto('devices')
    .values({
      id,
      account_id: accountId,
      address: visitor.address,
      user_agent: visitor.userAgent,
      created_at: now,
      last_used_at: now,
      expires_at: addSeconds(now, DEVICE_LIFETIME),
    })
    .execute();
  await recordEvent(tx, store, visitor, {
    accountId,
    type: 'device_remembered',
    data: { device_id: id },
  });
  return token;
}

/** Whether the token belongs to a live device of this account. Use does not extend its life. */
export async function useDevice(
  tx: Tx,
  store: Store,
  visitor: Visitor,
  accountId: string,
  token: string,
): Promise<boolean> {
  const now = store.clock();
  const { numUpdatedRows } = await tx
    .updateTable('devices')
    .set({ last_used_at: now, address: visitor.address, user_agent: visitor.userAgent })
    .where('id', '=', deviceId(store, token))
    .where('account_id', '=', accountId)
    .where('expires_at', '>', now)
    .executeTakeFirstOrThrow();
  return numUpdatedRows > 0;
}

function deviceId({ keys }: Store, token: string): string {
  return keyedId(keys.hashing, 'device', token);
}
