import { recordEvent } from '../../core/events/events.js';
import type { Store } from '../../core/store.js';
import type { Visitor } from '../../core/visitor.js';
import { Problem } from '../../sdk/protocol/problems.js';
import { type Caller, transactAs } from '../accounts/caller.js';
import { confirmedFactors, deleteAllFactors } from './queries.js';
import { issueRecoveryCodes } from './recovery-codes/recovery-codes.js';

export function removeFactor(
  store: Store,
  visitor: Visitor,
  caller: Caller<'access'>,
  id: string,
): Promise<void> {
  const accountId = caller.account.id;
  return transactAs(store.db, caller, async (tx) => {
    const removed = await tx
      .deleteFrom('factors')
      .where('id', '=', id)
      .where('account_id', '=', accountId)
      .where((eb) => eb('pending_for', 'is', null).or('pending_for', '=', caller.claims.sid))
      .returning(['type', 'pending_for'])
      .executeTakeFirst();
    if (!removed) throw new Problem('not_found', 'The account has no factor with this id.');
    if (removed.pending_for !== null) return;

    if ((await confirmedFactors(tx, accountId)).length === 0) {
      if (store.config.require2fa) {
        throw new Problem('factor_required', 'A second factor is required. Add another one first.');
      }
      await deleteAllFactors(tx, accountId);
    }
    await recordEvent(tx, store, visitor, {
      accountId,
      type: 'factor_removed',
      data: { factor_id: id, factor_type: removed.type },
    });
  });
}

export function replaceRecoveryCodes(
  store: Store,
  visitor: Visitor,
  caller: Caller<'access'>,
): Promise<string[]> {
  const accountId = caller.account.id;
  return transactAs(store.db, caller, async (tx) => {
    if ((await confirmedFactors(tx, accountId)).length === 0) {
      throw new Problem('factor_required', 'Recovery codes stand in for a factor. Add one first.');
    }
    await recordEvent(tx, store, visitor, { accountId, type: 'recovery_codes_replaced' });
    return issueRecoveryCodes(tx, store.keys, accountId);
  });
}
