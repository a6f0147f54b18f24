import { domainToUnicode } from 'node:url';
import type { Config } from '../../config/config.js';
import type { Context } from '../../core/context.js';
import { readEmailAddress } from '../../core/mail/email-address.js';
import type { Tx } from '../../db/tables.js';
import { invalidField } from '../../protocol/problems.js';
import { type Account, attemptSubjects, loginSubject } from './queries.js';
import { MAX_USERNAME_LENGTH, parseUsername, usernameKey } from './username.js';

/** The `username` of `POST /login`, as the keys that it is looked up by. */
export interface LoginName {
  usernameKey: string;
  /** Present under `LOGIN_BY_EMAIL`, if the name has the form of an email address. */
  emailKey?: string;
}

/** An email address may be longer than a username. */
export function parseLoginName(config: Config, typed: string): LoginName {
  const address = config.loginByEmail ? readEmailAddress(typed) : undefined;
  if (!address) return { usernameKey: parseUsername(typed).key };
  return { usernameKey: usernameKey(typed), emailKey: address.key };
}

/**
 * Checks a username that a user chooses, at signup or for the existing account `own`. At login a
 * username wins over an email address, so nobody may take another person's email address as a name.
 */
export function demandChoosable(config: Config, typed: string, own?: Account): void {
  if (!config.loginByEmail) return;
  const { username, key } = parseUsername(typed);
  if (!key.includes('@')) return;
  if (own && key === usernameKey(own.username)) return;
  if (own?.email && standsOnlyFor(own.email.toLowerCase(), username)) return;
  throw invalidField('username', 'must not contain @, unless it is your verified email address');
}

/**
 * Whether `name`, as a username, stands for this email address and no other. Usernames fold more
 * letters together than email addresses do. As a username, `sam@maıl.example` equals
 * `sam@mail.example`, so it would reveal or take the username that belongs to another mailbox.
 */
export function standsOnlyFor(emailKey: string, name: string): boolean {
  return (
    Array.from(name).length <= MAX_USERNAME_LENGTH &&
    readEmailAddress(usernameKey(name))?.key === emailKey
  );
}

/**
 * The subjects whose counts an unlock or a password reset clears. A login by email address is also
 * counted under that text as a username. That count stays if another account has the username.
 */
export async function subjectsToUnlock(
  tx: Tx,
  { config, keys }: Context,
  account: Account,
): Promise<string[]> {
  const subjects = attemptSubjects(keys, account);
  if (!config.loginByEmail || account.email === null) return subjects;
  const inUnicode = account.email.replace(/[^@]+$/, (domain) => domainToUnicode(domain));
  const names = [account.email, inUnicode].map(usernameKey);
  const taken = await tx
    .selectFrom('accounts')
    .select('username_key')
    .where('username_key', 'in', names)
    .execute();
  const free = names.filter((name) => !taken.some((row) => row.username_key === name));
  // A login locks the name's counter before the address's. The same order here prevents a deadlock.
  return [...free.map((name) => loginSubject(keys, name)), ...subjects];
}
