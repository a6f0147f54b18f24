import { DAY, HOUR, MINUTE } from '../../protocol/time.js';

export interface Schedule {
  /** The number of attempts that are checked without a wait. */
  free: number;
  /** The longest wait, in seconds. The wait starts at 30 seconds and doubles with each failure. */
  maxWait: number;
  /** After this many failures, every attempt is refused until the counter is cleared. */
  lockAt?: number;
  /** The counter resets this many seconds after its first failure. */
  window?: number;
  /** The noun in the error message "Too many …". The default is "wrong attempts". */
  counts?: string;
}

export const FIRST_WAIT = 30;
export const PASSWORD: Schedule = { free: 10, maxWait: 15 * MINUTE, window: DAY };
const UNGUESSABLE: Schedule = { free: 5, maxWait: 15 * MINUTE, window: DAY };

const CODES: Schedule = { free: 5, maxWait: HOUR, lockAt: 100 };

/** A schedule that allows `most` attempts in each window and refuses the rest. */
export function quota(most: number, window: number): Schedule {
  return { free: most, lockAt: most, maxWait: 0, window };
}

export const SCHEDULES = {
  /** Limits TOTP codes from networks where the owner has not passed a second factor. */
  totp: CODES,
  /** Counts the same codes as `totp`, but the owner's logins do not clear this counter. */
  totp_long_run: { free: 30, maxWait: HOUR, lockAt: 30, window: 30 * DAY },
  totp_known_network: CODES,
  /**
   * Correct codes that were already used. They are not guesses, so this counter only limits the
   * events that they record.
   */
  used_code: UNGUESSABLE,
  recovery_code: UNGUESSABLE,
  webauthn: UNGUESSABLE,
  /**
   * Logins from networks that the owner has not signed in from. This kind and the next two must keep
   * the schedule `PASSWORD`, because a login applies it before it knows the kind.
   */
  password: PASSWORD,
  password_known_network: PASSWORD,
  password_device: PASSWORD,
  password_signed_in: PASSWORD,
  /** Limits account changes that are cheap for the caller, because each one records an event. */
  change: { free: 50, maxWait: HOUR, window: DAY, counts: 'changes to the account today' },
  /** The next six kinds are counted per email address, whether or not it has an account. */
  mailed_code: { free: 10, maxWait: HOUR, window: DAY },
  mail_to_address: { free: 5, maxWait: 4 * HOUR, window: DAY, counts: 'mails to this address' },
  /** The first attempts from each IP allocation. Only these attempts may use the reserves below. */
  mail_allowance: quota(3, DAY),
  guess_allowance: quota(5, DAY),
  /** The reserves are used while `mail_to_address` or `mailed_code` requires a wait. */
  mail_reserve: quota(15, DAY),
  guess_reserve: quota(25, DAY),
  /** Refuses no attempt. The wrong code that exceeds this quota triggers a notice to the owner. */
  wrong_after_password: quota(4, DAY),
} satisfies Record<string, Schedule>;

export type AttemptKind = keyof typeof SCHEDULES;

export const PASSWORD_KINDS: AttemptKind[] = [
  'password',
  'password_known_network',
  'password_device',
  'password_signed_in',
];

/** A correct answer from any factor clears these counters. */
export const CODE_KINDS: AttemptKind[] = ['totp', 'totp_known_network'];

/**
 * Adds the counter that logins do not clear. It is cleared only when a credential changes and the
 * factor has been proved.
 */
export const ALL_CODE_KINDS: AttemptKind[] = [...CODE_KINDS, 'totp_long_run'];
