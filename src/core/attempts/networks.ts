import { type Expression, type RawBuilder, sql } from 'kysely';
import { compiledOnce } from '../../db/compiled-once.js';
import type { Tables, Tx } from '../../db/tables.js';
import type { Acr } from '../../protocol/assurance.js';
import { addSeconds, DAY } from '../../protocol/time.js';

const REMEMBERED_FOR = 90 * DAY;

/**
 * Records that the owner signed in from this network. Attempts from a known network are counted
 * separately, so strangers on other networks cannot lock the owner out.
 */
export async function rememberNetwork(
  tx: Tx,
  accountId: string,
  network: string,
  acr: Acr,
  now: Date,
): Promise<void> {
  const expires_at = addSeconds(now, REMEMBERED_FOR);
  const second_factor_until = acr === 'aal2' ? expires_at : null;
  await upsertNetwork(tx, { account_id: accountId, network, expires_at, second_factor_until });
}

/** A login without a second factor leaves `second_factor_until` as it is. */
const upsertNetwork = compiledOnce<Tables['known_networks']>((row, db) =>
  db
    .insertInto('known_networks')
    .values(row)
    .onConflict((conflict) =>
      conflict.columns(['account_id', 'network']).doUpdateSet({
        expires_at: row.expires_at,
        second_factor_until: sql`coalesce(excluded.second_factor_until, known_networks.second_factor_until)`,
      }),
    ),
);

/**
 * A condition for a query on `accounts`: the owner has signed in from this network at the assurance
 * level `acr` or higher.
 */
export function knowsNetwork(
  network: string | Expression<string>,
  acr: Acr,
  now: Date | Expression<Date>,
): RawBuilder<boolean> {
  const until = sql.ref(acr === 'aal2' ? 'second_factor_until' : 'expires_at');
  return sql`exists (
    select from stepgate.known_networks
    where account_id = accounts.id and network = ${network} and ${until} > ${now}
  )`;
}
