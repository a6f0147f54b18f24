import { OperatorError } from '../../config/operator-error.js';
import { decode } from '../decode.js';
import { accountOf, type Person } from '../person.js';
import { readJsonLines } from '../records.js';
import type { Fields, Source } from '../row.js';
import { flagOf, textOf, timeOf } from '../values.js';
import { objectOf, readBytes, type Opening } from './reader.js';

export async function open(opening: Opening): Promise<Source> {
  const { chunks, head } = await decode(readBytes(opening), opening.encoding);
  if (!/^\s*\{\s*"/.test(head.split('\n').find((line) => line.trim()) ?? ''))
    throw new OperatorError(
      "Auth0's export of password hashes is JSON Lines, with one user on each line. This file is not.",
    );
  opening.notify(
    "Auth0's export of password hashes does not say who has 2FA or is blocked. Users come in with 2FA off: set REQUIRE_2FA, and disable the blocked ones.",
  );
  return {
    unit: 'line',
    rows: readJsonLines(chunks, () => undefined),
    read: (user, now) => accountOf(personOf(user), now, opening.choices),
  };
}

function personOf(user: Fields): Person {
  const id = typeof user._id === 'string' ? user._id : textOf(objectOf(user._id).$oid);
  const email = textOf(user.email);
  const hasFactor = Object.entries(user).some(
    ([name, value]) =>
      /mfa|multifactor|guardian/i.test(name) && value && JSON.stringify(value).length > 2,
  );
  return {
    id: textOf(user.alt_id) || id,
    username: email || textOf(user.username),
    email,
    emailVerified: user.email_verified === true,
    password: user.passwordHash ?? user.password_hash ?? undefined,
    disabled: flagOf(user.blocked) === true,
    // An ObjectId begins with the second in which it was made.
    createdAt:
      timeOf(user.created_at) ??
      (/^[\da-f]{24}$/.test(id) ? parseInt(id.slice(0, 8), 16) * 1000 : undefined),
    authenticators: [],
    otherFactor: hasFactor ? "Auth0's own factors" : undefined,
    leftBehind: email && user.username ? ['usernames (the address is the username here)'] : [],
  };
}
