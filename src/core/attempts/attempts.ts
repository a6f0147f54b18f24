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

const CODES: Schedule = { free: 5, maxWait: HOUR, lockAt: 100 };

const SCHEDULES = {
  /** Holds back codes from networks where the owner has not passed a second factor. */
  totp: CODES,
  /** The same codes, on a count that the owner's logins do not clear. */
  totp_long_run: { free: 30, maxWait: HOUR, lockAt: 30, window: 30 * DAY },
  totp_known_network: CODES,
  /** Right codes that were already used. They are no guess: this only bounds their events. */
  used_code: UNGUESSABLE,
  recovery_code: UNGUESSABLE,
  webauthn: UNGUESSABLE,
  /** Logins from networks that the owner has not signed in from. */
  password: PASSWORD,
  password_known_network: PASSWORD,
  password_device: PASSWORD,
  password_signed_in: PASSWORD,
  /** Changes that cost the caller nothing, and each leave an event. */
  change: { free: 50, maxWait: HOUR, window: DAY },
} satisfies Record<string, Schedule>;

export type AttemptKind = keyof typeof SCHEDULES;

export const PASSWORD_KINDS: AttemptKind[] = [
  'password',
  'password_known_network',
  'password_device',
  'password_signed_in',
];

/** A right answer of any factor clears these. */
export const CODE_KINDS: AttemptKind[] = ['totp', 'totp_known_network'];

export interface Counter {
  subject: string;
  kind: AttemptKind;
  /** Gives a known network or device a count of its own, so that a café cannot lock the home out. */
  place?: string;
}

function keyOf({ subject, kind, place }: Counter): { subject: string; kind: string } {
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
export async function tryAttempt(db: Db, counter: Counter, now: Date): Promise<boolean> {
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
    where coalesce(a.wait_until <= ${now}, true)
      and (${restart} or coalesce(a.failures < ${lockAt ?? null}, true))
    returning 1`.execute(db);
  return rows.length > 0;
}

async function refusal(db: Db, counter: Counter, now: Date): Promise<Problem> {
  const { lockAt = Infinity, maxWait }: Schedule = SCHEDULES[counter.kind];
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
  const what = counter.kind === 'change' ? 'changes to the account today' : 'wrong attempts';
  return new Problem('too_many_attempts', `Too many ${what}. Try again in ${wait} s.`, {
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
