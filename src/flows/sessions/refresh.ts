import { type Selectable, sql } from 'kysely';
import type { Visitor } from '../../core/visitor.js';
import type { Db, Tables } from '../../db/tables.js';
import type { Assurance } from '../../sdk/protocol/assurance.js';
import { Problem } from '../../sdk/protocol/problems.js';
import { addSeconds, epochSeconds } from '../../sdk/protocol/time.js';
import { hasFactor, selectAccounts } from '../accounts/queries.js';
import type { Deps } from '../deps.js';
import { endSession } from './end.js';
import type { RefreshToken } from './refresh-token.js';
import { SESSION_IDLE_LIFETIME, SESSION_LIFETIME, type SignedIn, signedIn } from './start.js';

const COLUMNS = [
  'id',
  'account_id',
  'generation',
  'use_cookie',
  'amr',
  'acr',
  'remembered_device',
  'created_at',
] as const;

type Session = Pick<Selectable<Tables['sessions']>, (typeof COLUMNS)[number]>;

/** A token more generations behind than this is past its grace, however young. */
const ROTATIONS_KEPT = 32;

export async function refresh(
  deps: Deps,
  visitor: Visitor,
  token: RefreshToken,
): Promise<SignedIn> {
  const now = deps.clock();
  const session =
    (await rotate(deps.db, visitor, token, now)) ??
    (await forgiveRepeat(deps, visitor, token, now));

  const account = await selectAccounts(deps.db)
    .where('id', '=', session.account_id)
    .executeTakeFirst();
  if (!account || account.disabled) throw ended();
  if (deps.config.require2fa && !hasFactor(account)) {
    await endSession(deps, visitor, session.id, 'factor_required');
    throw new Problem('invalid_token', 'A second factor is now required. Log in again to add one.');
  }
  const newest = { ...token, generation: session.generation };
  return signedIn(deps, account, newest, assuranceOf(session), session.use_cookie);
}

/** Of parallel requests with one token, the condition on `generation` lets one rotate. */
function rotate(
  db: Db,
  visitor: Visitor,
  token: RefreshToken,
  now: Date,
): Promise<Session | undefined> {
  return db
    .updateTable('sessions')
    .set({
      generation: token.generation + 1,
      rotated_at: sql`(${now}::timestamptz || rotated_at)[1:${sql.lit(ROTATIONS_KEPT)}]`,
      expires_at: sql`least(
        ${addSeconds(now, SESSION_IDLE_LIFETIME)},
        created_at + make_interval(secs => ${SESSION_LIFETIME})
      )`,
      last_used_at: now,
      address: visitor.address,
      user_agent: visitor.userAgent,
    })
    .where('id', '=', token.sessionId)
    .where('generation', '=', token.generation)
    .where('expires_at', '>', now)
    .returning(COLUMNS)
    .executeTakeFirst();
}

/** A prompt repeat is a second tab or a lost answer. A late one means that the token was copied. */
async function forgiveRepeat(
  deps: Deps,
  visitor: Visitor,
  token: RefreshToken,
  now: Date,
): Promise<Session> {
  const session = await deps.db
    .selectFrom('sessions')
    .select([...COLUMNS, 'rotated_at'])
    .where('id', '=', token.sessionId)
    .where('expires_at', '>', now)
    .executeTakeFirst();
  if (!session) throw ended();

  const replacedAt = session.rotated_at[session.generation - token.generation - 1];
  const grace = deps.config.refreshGrace;
  if (replacedAt && grace > 0 && now <= addSeconds(replacedAt, grace)) return session;

  await endSession(deps, visitor, session.id, 'refresh_token_reused');
  throw new Problem(
    'invalid_token',
    'This refresh token was already replaced, so its session has been ended. Log in again.',
  );
}

/** What the login proved. Neither a refresh nor a step-up ever improves it. */
function assuranceOf({ amr, acr, created_at, remembered_device }: Session): Assurance {
  return {
    amr,
    acr,
    auth_time: epochSeconds(created_at),
    ...(remembered_device && { remembered_device }),
  };
}

function ended(): Problem {
  return new Problem('invalid_token', 'The session has ended. Log in again.');
}
