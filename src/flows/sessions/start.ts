import { rememberNetwork } from '../../core/attempts/networks.js';
import { type NewEvent, recordEvent } from '../../core/events/events.js';
import type { SessionLimits } from '../../core/tokens/tokens.js';
import type { Visitor } from '../../core/visitor.js';
import { compiledOnce } from '../../db/compiled-once.js';
import { sendWithoutWaiting } from '../../db/pipeline.js';
import type { Tables, Tx } from '../../db/tables.js';
import type { Assurance } from '../../protocol/assurance.js';
import { addSeconds, epochSeconds } from '../../protocol/time.js';
import type { Account } from '../accounts/queries.js';
import { requirementOf } from '../accounts/requirement.js';
import type { Deps } from '../deps.js';
import type { Evidence } from './evidence.js';
import { notifyOfNewLogin } from './new-login.js';
import { encodeRefreshToken, newRefreshToken, type RefreshToken } from './refresh-token.js';
import { evictOldest } from './session-and-device-rows.js';

const MAX_SESSIONS = 100;

/** A session's tokens, before the HTTP layer has put them in a body or in cookies. */
export interface SignedIn {
  status: 'authenticated';
  accessToken: string;
  expiresIn: number;
  refreshToken: string;
  useCookie: boolean;
  deviceToken?: string;
}

export interface NewSession {
  evidence: Evidence;
  useCookie: boolean;
  /**
   * The method to record in the login event. Absent for a signup and for a factor's confirmation,
   * which have their own events.
   */
  loginMethod?: string;
}

/**
 * Every session starts here. The transaction must hold the account's lock. The writes share the
 * round trip of the commit, and the tokens reach the caller only if the commit succeeds.
 */
export async function startSession(
  tx: Tx,
  deps: Deps,
  visitor: Visitor,
  { evidence, useCookie, loginMethod }: NewSession,
): Promise<SignedIn> {
  if (deps.config.mailNewLogins && loginMethod) await notifyOfNewLogin(tx, deps, visitor, evidence);

  const { account } = evidence;
  const { factorIds, ...how } = evidence.proved;
  const now = deps.clock();
  const token = newRefreshToken(deps.keys);
  const session: SessionLimits = {
    id: token.sessionId,
    expires_at: addSeconds(now, Math.min(deps.config.sessionIdleTtl, deps.config.sessionTtl)),
    token_ttl: deps.config.accessTokenTtl,
  };
  const data = { session_id: session.id, method: loginMethod };
  const event: NewEvent = { accountId: account.id, type: 'login_succeeded', data };

  sendWithoutWaiting(tx, [
    evictOldest(tx, deps, 'sessions', account.id, MAX_SESSIONS - 1),
    insertSession(tx, {
      id: session.id,
      expires_at: session.expires_at,
      token_ttl: session.token_ttl,
      account_id: account.id,
      use_cookie: useCookie,
      amr: how.amr,
      acr: how.acr,
      remembered_device: how.remembered_device ?? false,
      factor_ids: factorIds,
      address: visitor.ip,
      user_agent: visitor.userAgent,
      created_at: now,
      last_used_at: now,
    }),
    rememberNetwork(tx, account.id, visitor.network, how.acr, now),
    ...(loginMethod ? [recordEvent(tx, deps, visitor, event)] : []),
  ]);
  return issueSessionTokens(
    deps,
    account,
    session,
    token,
    { ...how, auth_time: epochSeconds(now) },
    useCookie,
  );
}

type NewSessionRow = SessionLimits &
  Pick<Tables['sessions'], 'account_id' | 'use_cookie' | 'amr' | 'acr' | 'remembered_device'> &
  Pick<Tables['sessions'], 'factor_ids' | 'address' | 'user_agent' | 'created_at' | 'last_used_at'>;

const insertSession = compiledOnce<NewSessionRow>((row, db) =>
  db.insertInto('sessions').values(row),
);

export function issueSessionTokens(
  { tokens, keys, config }: Deps,
  account: Account,
  session: SessionLimits,
  token: RefreshToken,
  assurance: Assurance,
  useCookie: boolean,
): SignedIn {
  const { roles } = requirementOf(config, account);
  const access = tokens.issueAccess({ ...account, roles }, session, assurance);
  return {
    status: 'authenticated',
    accessToken: access.token,
    expiresIn: access.expiresIn,
    refreshToken: encodeRefreshToken(keys, token),
    useCookie,
  };
}
