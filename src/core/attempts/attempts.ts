import { sql } from 'kysely';
import type { Db } from '../../db/tables.js';
import { Problem } from '../../sdk/protocol/problems.js';
import { addSeconds, DAY, HOUR, MINUTE } from '../../sdk/protocol/time.js';

interface Schedule {
  /** This many are checked without waiting. */
  free: number;
  /** The wait starts at 30 seconds and doubles up to this. */
  maxWait: number;
  /** Nothing is checked after this many, until the count is cleared. */
  lockAt?: number;
  /** The count starts again this long after its first failure. */
  window?: number;
}

const FIRST_WAIT = 30;
const PASSWORD: Schedule = { free: 10, maxWait: 15 * MINUTE, window: DAY };
const UNGUESSABLE: Schedule = { free: 5, maxWait: 15 * MINUTE, window: DAY };

const SCHEDULES = {
  totp: { free: 5, maxWait: HOUR, lockAt: 100 },
  recovery_code: UNGUESSABLE,
  webauthn: UNGUESSABLE,
  /** Logins from networks that the owner has not signed in from. */
  password: PASSWORD,
  password_known_network: PASSWORD,
  password_signed_in: PASSWORD,
} satisfies Record<string, Schedule>;

export type AttemptKind = keyof typeof SCHEDULES;

export const PASSWORD_KINDS: AttemptKind[] = [
  'password',
  'password_known_network',
  'password_signed_in',
];

export interface Counter {
  subject: string;
  kind: AttemptKind;
  /** Gives each known network a count of its own, so that a café cannot lock the home out. */
  network?: string;
}

function keyOf({ subject, kind, network }: Counter): { subject: string; kind: string } {
  return { subject, kind: network ? `${kind} ${network}` : kind };
}

/**
 * Counts an attempt as failed before it is checked, or refuses it. One statement does both, so
 * parallel guesses cannot slip in between. Never call it in a transaction that may roll back.
 */
export async function claimAttempt(db: Db, counter: Counter, now: Date): Promise<void> {
  const { free, maxWait, lockAt, window }: Schedule = SCHEDULES[counter.kind];
  const { subject, kind } = keyOf(counter);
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
    where coalesce(a.wait_until <= ${now}, true) and coalesce(a.failures < ${lockAt ?? null}, true)
    returning 1`.execute(db);
  if (rows.length === 0) throw await refusal(db, counter, now);
}

async function refusal(db: Db, counter: Counter, now: Date): Promise<Problem> {
  const { lockAt = Infinity, maxWait }: Schedule = SCHEDULES[counter.kind];
  const row = await db
    .selectFrom('attempts')
    .select(['failures', 'wait_until'])
    .where((eb) => eb.and(keyOf(counter)))
    .executeTakeFirst();
  if (row && row.failures >= lockAt) {
    return new Problem(
      'too_many_attempts',
      `Authenticator codes are locked after ${lockAt} wrong ones. Use a recovery code or a passkey, or ask the operator.`,
      { retry_after: maxWait },
    );
  }
  const wait = Math.max(1, Math.ceil(((row?.wait_until ?? now).getTime() - now.getTime()) / 1000));
  return new Problem('too_many_attempts', `Too many wrong attempts. Try again in ${wait} s.`, {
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
