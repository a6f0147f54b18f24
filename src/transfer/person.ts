import { randomUUID } from 'node:crypto';
import { NO_PASSWORD } from '../core/passwords/hash-format.js';
import { MAX_FACTORS } from '../flows/factors/queries.js';
import type { TotpKey } from '../flows/factors/totp/key.js';
import { totp } from '../flows/factors/totp/totp.js';
import { ExportedAccount } from './format.js';
import { readPasswordHash } from './hashes.js';
import { BadRow, type Choices, type Read } from './row.js';
import { isBlank, readTime } from './values.js';

/** A user of another system, as each reader hands them over. */
export interface Person {
  /** Kept if it is a UUID, and else the claim `external_id`. */
  id: string | undefined;
  username: string;
  email?: string;
  emailVerified?: boolean;
  /** A hash in any known spelling. Undefined if there is none. */
  password: unknown;
  disabled: boolean;
  /** In ms. */
  createdAt?: number | undefined;
  authenticators: (TotpKey & { name?: string; counter?: number })[];
  /** A second factor that cannot be carried over. */
  otherFactor?: string | undefined;
  /** Plural nouns, for the summary. */
  leftBehind: string[];
}

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

export function accountOf(person: Person, now: string, { trustEmails }: Choices): Required<Read> {
  const { id, username, email, authenticators, otherFactor, createdAt = NaN } = person;
  if (otherFactor && authenticators.length === 0) {
    throw new BadRow(
      `has 2FA on, but only with ${otherFactor}, which cannot be carried over. Turn it off there, or add an authenticator`,
    );
  }
  if (authenticators.length > MAX_FACTORS)
    throw new BadRow(`has more than ${MAX_FACTORS} authenticators`);
  if (id !== undefined && (id === '' || id.length > 255))
    throw new BadRow('id must be there, and have at most 255 characters');
  const password = person.password === undefined ? NO_PASSWORD : readPasswordHash(person.password);
  const verified = email && (person.emailVerified || trustEmails) ? email : undefined;
  const created_at =
    createdAt >= 0 && createdAt <= Date.parse(now) ? new Date(createdAt).toISOString() : now;

  const leftBehind = [...person.leftBehind];
  if (email && !verified) leftBehind.push('unverified addresses (see --trust-emails)');
  const account: ExportedAccount = {
    stepgate: 2,
    id: id && UUID.test(id) ? id.toLowerCase() : randomUUID(),
    claims: id && !UUID.test(id) ? { external_id: id } : undefined,
    username,
    password,
    email: verified,
    roles: [],
    disabled: person.disabled,
    created_at,
    factors: authenticators.map(({ name = '', counter = 0, ...key }) => ({
      type: 'totp',
      ...key,
      name: nameOf(name),
      counter,
      created_at,
      last_used_at: null,
    })),
    recovery_codes: null,
  };
  return { account, leftBehind };
}

function nameOf(given: string): string {
  return (
    Array.from(
      given
        .toWellFormed()
        .replace(/\p{Cc}/gu, ' ')
        .trim(),
    )
      .slice(0, 64)
      .join('') || totp.defaultName
  );
}

/** Whether a ban is in force. One that ends is counted, since here it will not. */
export function isBannedUntil(until: unknown, now: string, leftBehind: string[]): boolean {
  const inForce = !isBlank(until) && readTime('the end of the ban', until) > Date.parse(now);
  if (inForce) leftBehind.push('end dates of bans (those accounts stay disabled)');
  return inForce;
}
