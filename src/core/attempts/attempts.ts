import { type RawBuilder, sql } from 'kysely';
import { compiledOnce, type Placeholders } from '../../db/compiled-once.js';
import { pipeline } from '../../db/pipeline.js';
import type { Db } from '../../db/tables.js';
import { Problem } from '../../protocol/problems.js';
import { addSeconds } from '../../protocol/time.js';
import { type AttemptKind, FIRST_WAIT, type Schedule, SCHEDULES } from './schedules.js';

export interface Counter {
  subject: string;
  kind: AttemptKind;
  /**
   * Gives a known network or device its own counter, so that failures from one place (a café)
   * cannot lock the owner out at another (home).
   */
  place?: string | null;
}

/** The counters that one attempt is counted on. */
export type Counters = [Counter] | [Counter, Counter];

type Key = Record<'subject' | 'kind', string>;

function keyOf({ subject, kind, place }: Counter): Key {
  return { subject, kind: place ? `${kind} ${place}` : kind };
}

/** The stored kind that `keyOf` gives, for a statement that reads `kind` and `place` from a row. */
export const KIND_OF_ROW = sql<string>`concat_ws(' ', kind, place)`;

/**
 * Counts an attempt as failed before it is checked, or throws if the limit is reached. One
 * statement tests the limit and counts, so parallel guesses cannot exceed the limit. Never count a
 * guess in a transaction that may roll back.
 */
export async function countOrRefuse(db: Db, counter: Counter, now: Date): Promise<void> {
  await countAllOrRefuse(db, [counter], now);
}

/** Counts an attempt on every counter. If one counter refuses, throws and counts on none. */
export async function countAllOrRefuse(db: Db, counters: Counters, now: Date): Promise<void> {
  const [first, second] = counters;
  const valuesFor = (counter: Counter): CountValues =>
    countValues(keyOf(counter), SCHEDULES[counter.kind], now);
  const counted = await (second
    ? countTwo(db, { first: valuesFor(first), second: valuesFor(second) })
    : countOne(db, valuesFor(first)));
  await refuseUnlessCounted(db, counters, counted.length, now);
}

/** `counted` is the number of counters that accepted the attempt. They are asked in order. */
export async function refuseUnlessCounted(
  db: Db,
  counters: Counters,
  counted: number,
  now: Date,
): Promise<void> {
  const [first, second] = counters;
  const refused = counters[counted];
  if (!refused) return;
  if (refused === second) await refundAttempt(db, first);
  throw await refusal(db, refused, now);
}

/** Counts the attempt if it is within the limit, and returns whether it was counted. */
export function countIfAllowed(db: Db, counter: Counter, now: Date): Promise<boolean> {
  return count(db, keyOf(counter), SCHEDULES[counter.kind], now);
}

/**
 * Uses one unit of a quota, and returns false if none is left. A quota is not one of an account's
 * counters, and the operator cannot clear it.
 */
export function countInQuota(
  db: Db,
  subject: string,
  schedule: Schedule,
  now: Date,
): Promise<boolean> {
  return count(db, { subject, kind: 'quota' }, schedule, now);
}

/** Whether `countInQuota` would return false. Uses none of the quota. */
export async function quotaIsUsedUp(
  db: Db,
  subject: string,
  { free }: Schedule,
  now: Date,
): Promise<boolean> {
  const row = await db
    .selectFrom('attempts')
    .select('failures')
    .where((eb) => eb.and({ subject, kind: 'quota' }))
    .where('expires_at', '>', now)
    .executeTakeFirst();
  return row !== undefined && row.failures >= free;
}

async function count(db: Db, key: Key, schedule: Schedule, now: Date): Promise<boolean> {
  return (await countOne(db, countValues(key, schedule, now))).length > 0;
}

/** A schedule at one moment, as the values that `countStatement` needs. */
export type Limits = {
  free: number;
  maxWait: number;
  lockAt: number | null;
  now: Date;
  expiresAt: Date | null;
};

export function limitsOf({ free, maxWait, lockAt, window }: Schedule, now: Date): Limits {
  const expiresAt = window ? addSeconds(now, window) : null;
  return { free, maxWait, lockAt: lockAt ?? null, now, expiresAt };
}

type CountValues = { key: Key; limits: Limits };

function countValues(key: Key, schedule: Schedule, now: Date): CountValues {
  return { key, limits: limitsOf(schedule, now) };
}

/** Builds the statement that counts an attempt. The statement returns no row if it refuses. */
export function countStatement(
  { key: { subject, kind }, limits }: Placeholders<CountValues>,
  from = sql``,
): RawBuilder<unknown> {
  const { free, maxWait, lockAt, now, expiresAt } = limits;
  const restart = sql`(a.failures = 0 or coalesce(a.expires_at <= ${now}, false))`;
  const failures = sql`(case when ${restart} then 1 else a.failures + 1 end)`;
  const wait = sql`least(${maxWait}, ${sql.lit(FIRST_WAIT)} * 2 ^ least(${failures} - ${free}, 20))`;
  return sql`
    insert into stepgate.attempts as a (subject, kind, failures, expires_at)
    select ${subject}::uuid, ${kind}::text, 1, ${expiresAt}::timestamptz ${from}
    on conflict (subject, kind) do update set
      failures = ${failures},
      wait_until = case when ${failures} >= ${free}
        then ${now}::timestamptz + make_interval(secs => ${wait}) end,
      expires_at = case when ${restart} then excluded.expires_at else a.expires_at end
    where coalesce(a.wait_until <= ${now}, true)
      and (${restart} or coalesce(a.failures < ${lockAt}, true))
    returning 1`;
}

const countOne = compiledOnce<CountValues>((valuesFor) => countStatement(valuesFor));
const countTwo = compiledOnce<Record<'first' | 'second', CountValues>>(
  ({ first, second }) => sql`
    with one as (${countStatement(first)}), two as (${countStatement(second, sql`from one`)})
    select from one union all select from two`,
);

async function refusal(db: Db, counter: Counter, now: Date): Promise<Problem> {
  const {
    lockAt = Infinity,
    maxWait,
    counts = 'wrong attempts',
  }: Schedule = SCHEDULES[counter.kind];
  const row = await db
    .selectFrom('attempts')
    .select(['failures', 'wait_until'])
    .where((eb) => eb.and(keyOf(counter)))
    .executeTakeFirst();
  if (row && row.failures >= lockAt) {
    const where = counter.kind === 'totp_known_network' ? '' : ' on this network';
    return new Problem(
      'too_many_attempts',
      `Authenticator codes are locked${where} after ${lockAt} wrong ones. Use a recovery code or a passkey, or ask the operator.`,
      { retry_after: maxWait },
    );
  }
  const wait = Math.max(1, Math.ceil(((row?.wait_until ?? now).getTime() - now.getTime()) / 1000));
  return new Problem('too_many_attempts', `Too many ${counts}. Try again in ${wait} s.`, {
    retry_after: wait,
  });
}

const ONE_FEWER = { failures: sql<number>`greatest(failures - 1, 0)`, wait_until: null };

const decrement = compiledOnce<Key>((key, db) =>
  db
    .updateTable('attempts')
    .set(ONE_FEWER)
    .where((eb) => eb.and(key)),
);

/** Uncounts one attempt that turned out to be correct. Other failed attempts stay counted. */
export async function refundAttempt(db: Db, counter: Counter): Promise<void> {
  await decrement(db, keyOf(counter));
}

const deleteOne = compiledOnce<Key>((key, db) =>
  db.deleteFrom('attempts').where((eb) => eb.and(key)),
);

type Pair = Record<'first' | 'second', Key>;

/** Locks the two rows in the order in which they were counted, so that statements cannot deadlock. */
function isInPair({ first, second }: Placeholders<Pair>): RawBuilder<boolean> {
  return sql`(subject, kind) in (
    select subject, kind from stepgate.attempts
    where (subject, kind) in ((${first.subject}::uuid, ${first.kind}::text), (${second.subject}::uuid, ${second.kind}::text))
    order by subject = ${second.subject}::uuid for update)`;
}

const decrementTwo = compiledOnce<Pair>((pair, db) =>
  db.updateTable('attempts').set(ONE_FEWER).where(isInPair(pair)),
);
const deleteTwo = compiledOnce<Pair>((pair, db) => db.deleteFrom('attempts').where(isInPair(pair)));

/** `refundAttempt` for each counter, in one statement. */
export async function refundAll(db: Db, [first, second]: Counters): Promise<void> {
  if (second) await decrementTwo(db, { first: keyOf(first), second: keyOf(second) });
  else await refundAttempt(db, first);
}

/** Deletes the counters in one statement. */
export async function clearAll(db: Db, [first, second]: Counters): Promise<void> {
  if (second) await deleteTwo(db, { first: keyOf(first), second: keyOf(second) });
  else await deleteOne(db, keyOf(first));
}

/** It takes one subject. With a list of subjects, Postgres would plan it again for every login. */
const deleteKinds = compiledOnce<{ subject: string; kinds: string[] }>(
  ({ subject, kinds }) =>
    sql`delete from stepgate.attempts where subject = ${subject} and split_part(kind, ' ', 1) = any(${kinds})`,
);

/**
 * Deletes these subjects' counters of the given kinds, in the order of the list. The default is every
 * kind.
 */
export async function clearAttempts(
  db: Db,
  subjects: string[],
  kinds = Object.keys(SCHEDULES) as AttemptKind[],
): Promise<void> {
  await pipeline(subjects.map((subject) => deleteKinds(db, { subject, kinds })));
}
