// The rules that POST /refresh and POST /session share.
import { type Expression, type RawBuilder, type Selectable, sql } from 'kysely';
import type { Config } from '../../config/config.js';
import { recordEvent } from '../../core/events/events.js';
import { networkOf, type Visitor } from '../../core/visitor.js';
import type { Tables, Tx } from '../../db/tables.js';
import { type Assurance, PASSKEY_AMR } from '../../protocol/assurance.js';
import { Problem } from '../../protocol/problems.js';
import { addSeconds, epochSeconds } from '../../protocol/time.js';
import { type Account, hasFactor } from '../accounts/queries.js';
import { canMeet } from '../accounts/requirement.js';
import type { Deps } from '../deps.js';
import { endSession } from './end.js';
import type { RefreshToken } from './refresh-token.js';
import { demandRequirementMet } from './requirement-met.js';
import { issueSessionTokens, type SignedIn } from './start.js';

export type SessionRow = Selectable<Tables['sessions']>;

export const SESSION_COLUMNS = [
  'generation',
  'use_cookie',
  'amr',
  'acr',
  'remembered_device',
  'sessions.created_at',
  'expires_at',
  'token_ttl',
] as const;

export type Session = Pick<
  SessionRow,
  Exclude<(typeof SESSION_COLUMNS)[number], 'sessions.created_at'> | 'created_at'
> & {
  /** Whether the login used a passkey or a recovery code, if the query has already read that. */
  hadPasskeyOrRecoveryCode?: boolean;
};

export type Cutoffs<Time = Date> = Record<'now' | 'usedAfter' | 'createdAfter', Time>;

/** These come from the current settings, so that shortened lifetimes apply to existing sessions. */
export function cutoffsAt({ sessionIdleTtl, sessionTtl }: Config, now: Date): Cutoffs {
  return {
    now,
    usedAfter: addSeconds(now, -sessionIdleTtl),
    createdAfter: addSeconds(now, -sessionTtl),
  };
}

/** `is true` makes Postgres find the session by its id, and not through the index on `expires_at`. */
export function isLive(cutoffs: Cutoffs<Date | Expression<Date>>): RawBuilder<boolean> {
  return sql`(sessions.expires_at > ${cutoffs.now}
    and sessions.last_used_at > ${cutoffs.usedAfter}
    and sessions.created_at > ${cutoffs.createdAfter}) is true`;
}

/** Issues the tokens of a live session, unless the account's state no longer allows the session. */
export async function continueSession(
  deps: Deps,
  visitor: Visitor,
  token: RefreshToken,
  session: Session,
  account: Account | undefined,
): Promise<SignedIn> {
  if (!account || account.disabled) throw ended();
  const id = token.sessionId;
  await demandRequirementMet(deps, visitor, account, id, session.hadPasskeyOrRecoveryCode);
  return issueSessionTokens(
    deps,
    account,
    { id, expires_at: session.expires_at, token_ttl: session.token_ttl },
    { ...token, generation: session.generation },
    assuranceOf(session, account),
    session.use_cookie,
  );
}

/** When the token was replaced. Undefined if it is the newest token, or too old to be listed. */
export function replacedAt(
  session: Pick<SessionRow, 'generation' | 'rotated_at'>,
  token: RefreshToken,
): Date | undefined {
  return session.rotated_at[session.generation - token.generation - 1];
}

export function isWithinGrace({ config, clock }: Deps, since: Date | null | undefined): boolean {
  if (!since || config.refreshGrace === 0) return false;
  return clock() <= addSeconds(since, config.refreshGrace);
}

/** The token was the last to be replaced, and neither route has seen its successor. */
export function hasUnusedSuccessor(
  session: Pick<SessionRow, 'generation' | 'read_generation'>,
  token: RefreshToken,
): boolean {
  const successor = token.generation + 1;
  return session.generation === successor && session.read_generation !== successor;
}

/** For a replaced token: it comes from another network than the last refresh, which is news. */
export function looksCopied(
  session: Pick<SessionRow, 'address' | 'copied'>,
  visitor: Visitor,
): boolean {
  return !session.copied && networkOf(session.address) !== visitor.network;
}

/**
 * Marks a session whose token was repeated from another network. That may be a phone that changed
 * networks, so the session continues until the owner ends their other sessions or changes the
 * password.
 */
export async function markCopied(
  tx: Tx,
  deps: Deps,
  visitor: Visitor,
  sessionId: string,
): Promise<void> {
  const marked = await tx
    .updateTable('sessions')
    .set({ copied: true })
    .where('id', '=', sessionId)
    .where('copied', 'is', null)
    .returning('account_id')
    .executeTakeFirst();
  if (!marked) return;
  await recordEvent(tx, deps, visitor, {
    accountId: marked.account_id,
    type: 'refresh_token_repeated',
    data: { session_id: sessionId },
  });
}

/** Ends the session of a token that was reused, and throws. */
export async function refuseReuse(
  deps: Deps,
  visitor: Visitor,
  token: RefreshToken,
): Promise<never> {
  await endSession(deps, visitor, token.sessionId, 'refresh_token_reused');
  throw new Problem(
    'invalid_token',
    'This refresh token was already replaced, so its session has been ended. Log in again.',
  );
}

/**
 * Returns what the login proved, without the second factor if the account no longer has one. A
 * refresh never raises the assurance.
 */
function assuranceOf(
  { amr, acr, created_at, remembered_device }: Session,
  account: Account,
): Assurance {
  const proved = hasFactor(account) ? amr : amr.slice(0, 1);
  return {
    // A guard reads only the token, so a token must not name a passkey once the account has none.
    amr: canMeet(account, 'phr') ? proved : proved.filter((name) => !PASSKEY_AMR.includes(name)),
    acr: hasFactor(account) ? acr : 'aal1',
    auth_time: epochSeconds(created_at),
    ...(remembered_device && { remembered_device }),
  };
}

export function ended(): Problem {
  return new Problem('invalid_token', 'The session has ended. Log in again.');
}
