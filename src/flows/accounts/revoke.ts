import type { Tx } from '../../db/tables.js';

/**
 * Ends all that earlier credentials won: sessions (but for the one to keep), devices, pending
 * factors and known networks. Raising the version kills private JWTs and logins under way.
 */
export async function revokeAccess(tx: Tx, accountId: string, keepSession?: string): Promise<void> {
  await tx
    .updateTable('accounts')
    .set((eb) => ({ security_version: eb('security_version', '+', 1) }))
    .where('id', '=', accountId)
    .execute();
  await tx
    .deleteFrom('sessions')
    .where('account_id', '=', accountId)
    .where('id', 'is distinct from', keepSession ?? null)
    .execute();
  await tx.deleteFrom('devices').where('account_id', '=', accountId).execute();
  await tx.deleteFrom('known_networks').where('account_id', '=', accountId).execute();
  await tx
    .deleteFrom('factors')
    .where('account_id', '=', accountId)
    .where('pending_for', 'is not', null)
    .execute();
}
