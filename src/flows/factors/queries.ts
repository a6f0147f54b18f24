import type { Selectable, SelectQueryBuilder } from 'kysely';
import type { Db, FactorType, Tables, Tx } from '../../db/tables.js';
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

export function confirmedFactors(
  db: Db,
  accountId: string,
  type?: FactorType,
): Promise<FactorRow[]> {
  const all = selectConfirmed(db).where('account_id', '=', accountId).orderBy('seq');
  return (type ? all.where('type', '=', type) : all).execute();
}

/**
 * Moves a factor's counter forward, and says whether it did: this is what makes an answer work
 * once. Passkeys that keep no counter always report zero, which passes while zero is stored.
 */
export async function advanceCounter(
  tx: Tx,
  factorId: string,
  counter: number,
  now: Date,
): Promise<boolean> {
  const { numUpdatedRows } = await tx
    .updateTable('factors')
    .set({ counter, last_used_at: now })
    .where('id', '=', factorId)
    .where('counter', counter === 0 ? '=' : '<', counter)
    .executeTakeFirstOrThrow();
  return numUpdatedRows > 0;
}

/** Turns 2FA off: recovery codes and remembered devices go with the factors. */
export async function deleteAllFactors(tx: Tx, accountId: string): Promise<void> {
  await tx.deleteFrom('factors').where('account_id', '=', accountId).execute();
  await tx.deleteFrom('recovery_codes').where('account_id', '=', accountId).execute();
  await tx.deleteFrom('devices').where('account_id', '=', accountId).execute();
}
