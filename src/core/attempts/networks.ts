import type { Tx } from '../../db/tables.js';
import type { Write } from '../../db/one-statement.js';
import { addSeconds, DAY } from '../../sdk/protocol/time.js';

const REMEMBERED_FOR = 90 * DAY;

/** Logins from here are counted apart from strangers', who therefore cannot lock the owner out. */
export function rememberNetwork(tx: Tx, accountId: string, network: string, now: Date): Write {
  const expires_at = addSeconds(now, REMEMBERED_FOR);
  return tx
    .insertInto('known_networks')
    .values({ account_id: accountId, network, expires_at })
    .onConflict((conflict) =>
      conflict.columns(['account_id', 'network']).doUpdateSet({ expires_at }),
    );
}
