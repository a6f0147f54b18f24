import { readFileSync } from 'node:fs';
import { newDatabase, SECRET_KEY } from './database.ts';
import { movableClock, openGate } from './gate.ts';
import { newPasskey, ORIGIN } from './passkey.ts';
import { query } from './postgres.js';

export const fixture = (name, encoding = 'utf8') =>
  readFileSync(`test/upgrade/0.1.0/${name}`, encoding);
export const PEOPLE = JSON.parse(fixture('people.json'));

/** The settings of a database as version 0.1.0 left it. */
export async function releasedDatabase(t) {
  const DATABASE_URL = await newDatabase(t);
  await query(DATABASE_URL, fixture('database.sql'));
  return { DATABASE_URL, SECRET_KEY };
}

export function openReleased(t, env, { time }) {
  return openGate(
    t,
    { WEBAUTHN_ORIGINS: ORIGIN, PUBLIC_URL: 'http://localhost', ...env },
    movableClock(time),
  );
}

export function passkeyOf({ credentialId, passkey }) {
  return newPasskey(Buffer.from(credentialId, 'base64url'), passkey.pem);
}
