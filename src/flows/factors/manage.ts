import { recordEvent } from '../../core/events/events.js';
import type { Store } from '../../core/store.js';
import type { Visitor } from '../../core/visitor.js';
import { Problem } from '../../sdk/protocol/problems.js';
import { type Caller, transactAs } from '../accounts/caller.js';
import { claimChange } from '../accounts/change-limit.js';
import { deleteEarnedBy } from '../sessions/session-and-device-rows.js';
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
    const session_ids = await deleteEarnedBy(tx, accountId, id, caller.claims.sid);
    if (session_ids.length === 0) return;
    const data = { session_ids, reason: 'factor_removed' };
    await recordEvent(tx, store, visitor, { accountId, type: 'session_ended', data });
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
    await claimChange(tx, store, caller.account);
    await recordEvent(tx, store, visitor, { accountId, type: 'recovery_codes_replaced' });
    return issueRecoveryCodes(tx, store.keys, accountId);
  });
}
