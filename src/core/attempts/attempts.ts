import { sql } from 'kysely';
import type { Db } from '../../db/tables.js';
import { Problem } from '../../sdk/protocol/problems.js';
import { addSeconds } from '../../sdk/protocol/time.js';
import { FIRST_WAIT, SCHEDULES, type AttemptKind, type Schedule } from './schedules.js';

export interface Counter {
  subject: string;
  kind: AttemptKind;
  /** Gives a known network or device a count of its own, so that a café cannot lock the home out. */
  place?: string;
}

type Key = Record<'subject' | 'kind', string>;

function keyOf({ subject, kind, place }: Counter): Key {
  return { subject, kind: place ? `${kind} ${place}` : kind };
}

/**
 * Counts an attempt as failed before it is checked, or refuses it. One statement does both, so
 * parallel guesses cannot slip in between. A guess is never claimed in a transaction that may roll back.
 */
export async function claimAttempt(db: Db, counter: Counter, now: Date): Promise<void> {
  if (!(await tryAttempt(db, counter, now))) throw await refusal(db, counter, now);
}

/** Counts an attempt on all of these, or refuses it and counts it on none. */
export async function claimAll(db: Db, counters: Counter[], now: Date): Promise<void> {
  for (const [index, counter] of counters.entries()) {
    if (await tryAttempt(db, counter, now)) continue;
    for (const earlier of counters.slice(0, index)) await refundAttempt(db, earlier);
    throw await refusal(db, counter, now);
  }
}

/** Says whether the attempt was within the bound, and so was counted. */
export function tryAttempt(db: Db, counter: Counter, now: Date): Promise<boolean> {
  return count(db, keyOf(counter), SCHEDULES[counter.kind], now);
}

/** Takes one of a quota that is no account's own, and that no operator clears. */
export function tryQuota(db: Db, subject: string, schedule: Schedule, now: Date): Promise<boolean> {
  return count(db, { subject, kind: 'quota' }, schedule, now);
}

async function count(
  db: Db,
  { subject, kind }: Key,
  schedule: Schedule,
  now: Date,
): Promise<boolean> {
  const { free, maxWait, lockAt, window } = schedule;
  const expiresAt = window ? addSeconds(now, window) : null;
  const restart = sql`(a.failures = 0 or coalesce(a.expires_at <= ${now}, false))`;
  const failures = sql`(case when ${restart} then 1 else a.failures + 1 end)`;
  const wait = sql`least(${maxWait}, ${FIRST_WAIT} * 2 ^ least(${failures} - ${free}, 20))`;
  const { rows } = await sql`
    insert into stepgate.attempts as a (subject, kind, failures, expires_at)
    values (${subject}, ${kind}, 1, ${expiresAt})
    on conflict (subject, kind) do update set
      failures = ${failures},
      wait_until = case when ${failures} >= ${free}
        then ${now}::timestamptz + make_interval(secs => ${wait}) end,
      expires_at = case when ${restart} then excluded.expires_at else a.expires_at end
    where coalesce(a.wait_until <= ${now}, true)
      and (${restart} or coalesce(a.failures < ${lockAt ?? null}, true))
    returning 1`.execute(db);
  return rows.length > 0;
}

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

/** Takes back one attempt that proved right. The failures of others stay counted. */
export async function refundAttempt(db: Db, counter: Counter): Promise<void> {
  await db
    .updateTable('attempts')
    .set({ failures: sql`greatest(failures - 1, 0)`, wait_until: null })
    .where((eb) => eb.and(keyOf(counter)))
    .execute();
}

export async function clearCounter(db: Db, counter: Counter): Promise<void> {
  await db
    .deleteFrom('attempts')
    .where((eb) => eb.and(keyOf(counter)))
    .execute();
}

/** Forgets the named counts of these subjects, or all of them. */
export async function clearAttempts(
  db: Db,
  subjects: string[],
  kinds = Object.keys(SCHEDULES) as AttemptKind[],
): Promise<void> {
  await db
    .deleteFrom('attempts')
    .where('subject', 'in', subjects)
    .where(sql`split_part(kind, ' ', 1)`, 'in', kinds)
    .execute();
}
