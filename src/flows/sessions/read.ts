import type { Visitor } from '../../core/visitor.js';
import { batched, selectForEach } from '../../db/batch.js';
import { compiledOnce, type Placeholders } from '../../db/compiled-once.js';
import type { Db } from '../../db/tables.js';
import { inTransaction } from '../../db/transaction.js';
import { storedProfile } from '../accounts/profile.js';
import { selectAccounts } from '../accounts/queries.js';
import { type AccountSummary, summaryOf } from '../accounts/summary.js';
import type { Deps } from '../deps.js';
import {
  continueSession,
  type Cutoffs,
  cutoffsAt,
  ended,
  hasUnusedSuccessor,
  isLive,
  isWithinGrace,
  looksCopied,
  markCopied,
  refuseReuse,
  replacedAt,
  SESSION_COLUMNS,
} from './continue.js';
import type { RefreshToken } from './refresh-token.js';
import { hadPasskeyOrRecoveryCode } from './requirement-met.js';

export type ReadSession = (
  visitor: Visitor,
  token: RefreshToken,
) => Promise<{ accessToken: string; expiresIn: number; user: AccountSummary }>;

const selectSessions = compiledOnce(
  ({ ids, ...cutoffs }: Placeholders<Cutoffs & { ids: string[] }>, db) =>
    selectForEach(ids, (id) =>
      selectAccounts(db)
        .innerJoin('sessions', 'account_id', 'accounts.id')
        .select([...SESSION_COLUMNS, 'sessions.id as sid', 'address', 'copied', 'rotated_at'])
        .select(['read_generation', 'retried_generation', 'retried_at'])
        .select(storedProfile.as('profile'))
        .select(hadPasskeyOrRecoveryCode().as('hadPasskeyOrRecoveryCode'))
        .where('sessions.id', '=', id)
        .where(isLive(cutoffs)),
    ),
);

/** A live session together with its account. `id` is the account's. */
type Row = Awaited<ReturnType<typeof selectSessions>>[number];

/**
 * Reads the session of a refresh token, for an app's server that cannot store a new token. It
 * neither replaces the token nor extends the session. An app calls this on every render, so the
 * usual case is one query, which parallel requests share.
 */
export function createSessionReader(deps: Deps): ReadSession {
  const find = batched(async (ids) => {
    const rows = await selectSessions(deps.db, { ids, ...cutoffsAt(deps.config, deps.clock()) });
    return new Map(rows.map((row) => [row.sid, row]));
  });

  return async (visitor, token) => {
    const row = await find(token.sessionId);
    if (!row) throw ended();

    if (token.generation === row.generation) {
      if (isFirstUseOfSuccessor(row)) await recordUse(deps.db, token);
    } else if (!acceptsReplaced(deps, row, token)) {
      return refuseReuse(deps, visitor, token);
    } else if (looksCopied(row, visitor)) {
      await inTransaction(deps.db, (tx) => markCopied(tx, deps, visitor, token.sessionId));
    }

    const { accessToken, expiresIn } = await continueSession(deps, visitor, token, row, row);
    return { accessToken, expiresIn, user: summaryOf(deps.config, row, row.profile) };
  };
}

function acceptsReplaced(deps: Deps, row: Row, token: RefreshToken): boolean {
  return (
    // The render began before the browser received the new token.
    isWithinGrace(deps, replacedAt(row, token)) ||
    // The response to the refresh was lost, so the browser still has this token.
    hasUnusedSuccessor(row, token) ||
    // The response was lost, and the render began before the retry delivered the new token.
    (row.retried_generation === token.generation && isWithinGrace(deps, row.retried_at))
  );
}

function isFirstUseOfSuccessor({ generation, read_generation }: Row): boolean {
  return generation > 0 && read_generation !== generation;
}

/** The condition on `generation` keeps a slow request from overwriting the use of a newer token. */
async function recordUse(db: Db, { sessionId, generation }: RefreshToken): Promise<void> {
  await db
    .updateTable('sessions')
    .set({ read_generation: generation })
    .where('id', '=', sessionId)
    .where('generation', '=', generation)
    .where('read_generation', 'is distinct from', generation)
    .execute();
}
