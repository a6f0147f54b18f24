import { type InsertQueryBuilder, type RawBuilder, sql } from 'kysely';
import { compiledOnce, type Placeholders } from '../../db/compiled-once.js';
import type { Db, Tables } from '../../db/tables.js';
import type { EventType } from '../../protocol/event-types.js';
import { addSeconds } from '../../protocol/time.js';
import type { Context } from '../context.js';
import { isNotice, notify } from '../mail/notices.js';
import type { Footnote } from '../mail/texts.js';
import type { Visitor } from '../visitor.js';

export interface NewEvent {
  /** Null for a failed login with an unknown username, and for an action on all accounts. */
  accountId: string | null;
  type: EventType;
  data?: Record<string, unknown>;
  /** For a change that is part of a larger one, such as a signup or a reset. */
  withoutNotice?: boolean;
  /** A paragraph to add to the event's notice. */
  footnote?: Footnote | undefined;
}

/**
 * Records an event, and queues its webhook and notice. Pass the transaction that makes the change,
 * so that the change, the event, the webhook and the notice are stored atomically.
 */
export async function recordEvent(
  db: Db,
  context: Context,
  visitor: Visitor,
  { accountId, type, data = {}, withoutNotice, footnote }: NewEvent,
): Promise<void> {
  const now = context.clock();
  const hasWebhook = sendsWebhook(context, type);
  if (hasWebhook) context.signals.emit('queued', 'webhook');
  const insert = hasWebhook ? insertEventAndWebhook : insertEvent;
  await insert(db, {
    account_id: accountId,
    type,
    data: JSON.stringify(data),
    actor: visitor.actor,
    actor_id: visitor.actorId ?? null,
    reason: visitor.reason ?? null,
    address: visitor.ip,
    user_agent: visitor.userAgent,
    created_at: now,
    expires_at: addSeconds(now, context.config.eventRetention),
  });
  if (accountId !== null && isNotice(type) && !withoutNotice)
    await notify(db, context, visitor, accountId, type, footnote);
}

type EventRow = Omit<Tables['events'], 'seq' | 'data'> & { data: string };
type EventInsert = InsertQueryBuilder<Tables, 'events', unknown>;

function insertOf(row: Placeholders<EventRow>, db: Db): EventInsert {
  return db.insertInto('events').values({ ...row, data: sql`${row.data}` });
}

const insertEvent = compiledOnce(insertOf);
const insertEventAndWebhook = compiledOnce<EventRow>((row, db) => withWebhooks(insertOf(row, db)));

/** Inserts events of one type. If that type has webhooks, the same statement queues them. */
export async function insertEvents(
  db: Db,
  context: Context,
  type: EventType,
  insert: EventInsert,
): Promise<void> {
  if (!sendsWebhook(context, type)) {
    await insert.execute();
    return;
  }
  context.signals.emit('queued', 'webhook');
  await withWebhooks(insert).execute(db);
}

function sendsWebhook({ config }: Context, type: EventType): boolean {
  return Boolean(config.webhookUrl) && config.webhookEvents.includes(type);
}

function withWebhooks(insert: EventInsert): RawBuilder<unknown> {
  return sql`with e as (${insert.returning(EVENT_COLUMNS)})
    insert into stepgate.outbox (lane, event, due_at, created_at)
    select 'webhook', to_jsonb(e), created_at, created_at from e`;
}

export const EVENT_COLUMNS = [
  'seq',
  'account_id',
  'type',
  'actor',
  'actor_id',
  'reason',
  'data',
  'address',
  'user_agent',
  'created_at',
] as const;

const UNKNOWN_NAMES_KEPT = 100;

/**
 * Records a failed login. Anyone can make up usernames, so only the newest failures for unknown
 * usernames are kept. The same queries run for an existing account, so the response time does not
 * reveal whether the account exists.
 */
export async function recordFailedLogin(
  context: Context,
  visitor: Visitor,
  accountId: string | null,
): Promise<void> {
  const { db } = context;
  const surplus = sql<number>`(
    select seq from stepgate.events where account_id is null and type = 'login_failed' and seq <= (
      select seq from stepgate.events where account_id is null
      order by account_id desc, seq desc offset ${sql.lit(UNKNOWN_NAMES_KEPT)} limit 1
    ) limit 10 for update skip locked
  )`;
  await db
    .deleteFrom('events')
    .where('seq', '=', sql<number>`any(array${surplus})`)
    .execute();
  await recordEvent(db, context, visitor, { accountId, type: 'login_failed' });
}
