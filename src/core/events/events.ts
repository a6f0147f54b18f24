import { type Selectable, sql } from 'kysely';
import type { Config } from '../../config/config.js';
import { inOneStatement, type Write } from '../../db/one-statement.js';
import { fetchPage, type Page, type PageRequest } from '../../db/page.js';
import type { Db, Tables } from '../../db/tables.js';
import { addSeconds, type Clock } from '../../sdk/protocol/time.js';
import type { Store } from '../store.js';
import type { Visitor } from '../visitor.js';

export const EVENT_TYPES = [
  'account_created',
  'account_deleted',
  'account_disabled',
  'account_enabled',
  'account_imported',
  'action_approved',
  'action_redeemed',
  'challenge_failed',
  'device_forgotten',
  'device_remembered',
  'factor_added',
  'factor_removed',
  'lock_cleared',
  'login_failed',
  'login_succeeded',
  'password_changed',
  'password_check_failed',
  'password_reset',
  'password_reset_issued',
  'recovery_codes_replaced',
  'refresh_token_repeated',
  'roles_changed',
  'session_ended',
  'stepped_up',
  'two_factor_reset',
] as const;

export type EventType = (typeof EVENT_TYPES)[number];

export interface NewEvent {
  /** Null for a failed login under a name that has no account. */
  accountId: string | null;
  type: EventType;
  data?: Record<string, unknown>;
}

/** Pass the transaction that makes the change, so that both are stored or neither is. */
export async function recordEvent(...event: Parameters<typeof eventWrite>): Promise<void> {
  await eventWrite(...event).execute();
}

export function eventWrite(
  db: Db,
  { config, clock }: { config: Config; clock: Clock },
  visitor: Visitor,
  { accountId, type, data = {} }: NewEvent,
): Write {
  const now = clock();
  return db.insertInto('events').values({
    account_id: accountId,
    type,
    data,
    actor: visitor.actor,
    address: visitor.address,
    user_agent: visitor.userAgent,
    created_at: now,
    expires_at: addSeconds(now, config.eventRetention),
  });
}

const UNKNOWN_NAMES_KEPT = 100;

/**
 * Anyone can make up names, so only the newest failures under unknown ones are kept. The statement
 * is the same for a name that has an account, so that its time tells nothing.
 */
export function recordFailedLogin(
  store: Store,
  visitor: Visitor,
  accountId: string | null,
): Promise<void> {
  const { db } = store;
  const surplus = sql<number>`(
    select seq from stepgate.events where account_id is null and seq <= (
      select seq from stepgate.events where account_id is null
      order by account_id desc, seq desc offset ${sql.lit(UNKNOWN_NAMES_KEPT)} limit 1
    ) limit 10 for update skip locked
  )`;
  return inOneStatement(db, [
    eventWrite(db, store, visitor, { accountId, type: 'login_failed' }),
    db.deleteFrom('events').where('seq', '=', sql<number>`any(array${surplus})`),
  ]);
}

export type EventRow = Selectable<Tables['events']>;

export function listEvents(
  db: Db,
  accountId: string | undefined,
  page: PageRequest,
): Promise<Page<EventRow>> {
  const all = db.selectFrom('events').selectAll();
  return fetchPage(accountId === undefined ? all : all.where('account_id', '=', accountId), page);
}
