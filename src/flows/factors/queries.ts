import { sql, type Selectable, type SelectQueryBuilder } from 'kysely';
import { send } from '../../db/flight.js';
import { compiledOnce } from '../../db/statement.js';
import type { Db, Tables, Tx } from '../../db/tables.js';
import { seal, unseal } from '../../core/keys/crypto.js';
import type { RootKeys } from '../../core/keys/root-keys.js';

export type FactorRow = Omit<Selectable<Tables['factors']>, 'seq' | 'pending_for' | 'expires_at'>;
type Identity = Pick<FactorRow, 'id' | 'account_id'>;

export const MAX_FACTORS = 10;

export function sealFactor(keys: RootKeys, factor: Identity, secret: string): Buffer {
  return seal(keys.encryption, place(factor), secret);
}

export function unsealFactor(keys: RootKeys, factor: FactorRow): string {
  return unseal(keys.encryption, place(factor), factor.sealed).toString();
}

function place({ id, account_id }: Identity): string {
  return `factors/${account_id}/${id}`;
}

export function selectConfirmed(db: Db): SelectQueryBuilder<Tables, 'factors', FactorRow> {
  return db
    .selectFrom('factors')
    .select(['id', 'account_id', 'type', 'name', 'sealed', 'counter', 'credential_id'])
    .select(['created_at', 'last_used_at'])
    .where('pending_for', 'is', null);
}

export const factorsOf = compiledOnce(({ accountId }: { accountId: string }, db) =>
  selectConfirmed(db).where('account_id', '=', accountId).orderBy('seq'),
);

export function confirmedFactors(db: Db, accountId: string): Promise<FactorRow[]> {
  return send(db, factorsOf({ accountId }));
}

/**
 * Moves a factor's counter forward, or returns no row: this is what makes an answer work
 * once. Passkeys that keep no counter always report zero, which passes while zero is stored.
 */
export const advanceCounter = compiledOnce(
  ({ id, counter, now }: { id: string; counter: number; now: Date }, db) =>
    db
      .updateTable('factors')
      .set({ counter, last_used_at: now })
      .where('id', '=', id)
      .where(sql<boolean>`(counter < ${counter} or (counter = 0 and ${counter}::bigint = 0))`)
      .returning('id'),
);

export const resealFactor = compiledOnce(({ id, sealed }: Pick<FactorRow, 'id' | 'sealed'>, db) =>
  db.updateTable('factors').set({ sealed }).where('id', '=', id),
);

/** Turns 2FA off: recovery codes and remembered devices go with the factors. */
export async function deleteAllFactors(tx: Tx, accountId: string): Promise<void> {
  await tx.deleteFrom('factors').where('account_id', '=', accountId).execute();
  await tx.deleteFrom('recovery_codes').where('account_id', '=', accountId).execute();
  await tx.deleteFrom('devices').where('account_id', '=', accountId).execute();
}
