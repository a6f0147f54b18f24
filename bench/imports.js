// Measures each import reader's memory and time on a large source, and what login timing reveals
// about imported hashes.
import { createHash, randomBytes, randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { xchacha20poly1305 } from '@noble/ciphers/chacha.js';
import { query } from '../test/support/postgres.js';
import { HASHES } from './support/hashes.js';
import { report } from './support/measure.js';
import { scratch } from './support/process.js';
import { importAccounts, runImport, settings, startStepgate } from './support/stepgate.js';

const LARGE = Number(process.env.IMPORT_USERS ?? 200_000);
const SMALL = LARGE / 10;
const BETTER_AUTH_SECRET = 'b'.repeat(32);
const SECRET = 'JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP';
const base64 = (length) => randomBytes(length).toString('base64');

async function file(count, line, [head, separator, tail] = ['', '\n', '']) {
  const path = join(scratch, 'users');
  await pipeline(function* () {
    for (let n = 0; n < count; n++) yield (n === 0 ? head : separator) + line(n);
    yield tail;
  }, createWriteStream(path));
  return path;
}

/** Every user has a password. Every user also has an authenticator, except in the Auth0 source. */
const SOURCES = {
  keycloak(count) {
    const credential = (type, secret, data) => ({
      id: randomUUID(),
      type,
      secretData: JSON.stringify(secret),
      credentialData: JSON.stringify(data),
    });
    const credentials = [
      credential(
        'password',
        { value: base64(64), salt: base64(16) },
        { hashIterations: 210_000, algorithm: 'pbkdf2-sha512' },
      ),
      credential(
        'otp',
        { value: 'a raw key of 20 char' },
        { subType: 'totp', digits: 6, period: 30, algorithm: 'HmacSHA1' },
      ),
    ];
    const user = (n) =>
      JSON.stringify({
        id: randomUUID(),
        username: `u${n}`,
        email: `u${n}@example.com`,
        emailVerified: true,
        enabled: true,
        credentials,
      });
    return file(count, user, ['{"realm":"r","users":[', ',', ']}']);
  },
  auth0: (count) =>
    file(count, (n) =>
      JSON.stringify({
        _id: { $oid: n.toString(16).padStart(24, '0') },
        email: `u${n}@example.com`,
        email_verified: true,
        passwordHash: HASHES.bcrypt,
      }),
    ),
  'better-auth'(count, database) {
    const nonce = randomBytes(24);
    const sealed = xchacha20poly1305(
      createHash('sha256').update(BETTER_AUTH_SECRET).digest(),
      nonce,
    ).encrypt(Buffer.from(SECRET));
    return database(`create table "user" as select md5(n::text) as id, n || '@example.com' as email, true as "emailVerified", true as "twoFactorEnabled", now() as "createdAt" from generate_series(1, ${count}) n;
      create table account as select id, id as "userId", 'credential' as "providerId", id || ':' || repeat(id, 4) as password from "user";
      create table "twoFactor" as select id, id as "userId", true as verified, '${Buffer.concat([nonce, sealed]).toString('hex')}' as secret from "user"`);
  },
  supabase: (count, database) =>
    database(`create schema auth;
      create table auth.users as select gen_random_uuid() as id, n || '@example.com' as email, now() as email_confirmed_at, '${HASHES.bcrypt}' as encrypted_password, now() as created_at from generate_series(1, ${count}) n;
      create table auth.mfa_factors as select id, id as user_id, 'totp' as factor_type, 'verified' as status, '${SECRET}' as secret from auth.users`),
  django: (count, database) =>
    database(`create table auth_user as select n as id, 'u' || n as username, 'pbkdf2_sha256$1000000$salt$${base64(32)}' as password, true as is_active, now() as date_joined from generate_series(1, ${count}) n;
      create table otp_totp_totpdevice as select id, id as user_id, true as confirmed, md5(username) as key, 6 as digits, 30 as step from auth_user`),
};

export async function run({ postgres, newDatabase }) {
  async function measure(name, count) {
    const urls = [await newDatabase(), await newDatabase()];
    const env = { ...settings(urls[0]), BETTER_AUTH_SECRET };
    const database = (script) => query(urls[1], `${script}; analyze`).then(() => urls[1]);
    const result = await (SOURCES[name]
      ? runImport(env, ['--from', name, await SOURCES[name](count, database)])
      : importAccounts(env, 'argon2id', count));
    if (!result.output.includes(`Imported: ${count},`)) throw new Error(result.output);
    for (const url of urls)
      await query(postgres.url, `drop database ${new URL(url).pathname.slice(1)} with (force)`);
    return result;
  }
  for (const name of ['csv', ...Object.keys(SOURCES)]) {
    const [small, large] = [await measure(name, SMALL), await measure(name, LARGE)];
    report(`${name}: peak memory, ${LARGE} vs ${SMALL} users`, 'MB', large.memory, small.memory);
    report(`${name}: peak memory vs the ceiling`, 'MB', Math.max(large.memory, small.memory), 300, {
      max: 1,
    });
    report(`${name}: time, likewise`, 's', large.seconds, small.seconds);
  }

  const env = settings(await newDatabase());
  const row = (n) =>
    `u${n},${n % 2 ? `pbkdf2_sha256$300000$salt$${base64(32)}` : `"${HASHES.argon2id}"`}`;
  await runImport(env, [await file(2000, row, ['username,password\n', '\n', ''])]);
  const { call } = await startStepgate(env, 'argon2id');
  const total = { nobody: 0, u: 0 };
  for (let n = 0; n < 300; n++) {
    for (const prefix of Object.keys(total)) {
      const sent = performance.now();
      await call('POST', '/login', {}, { username: prefix + n, password: 'wrong' });
      total[prefix] += performance.now() - sent;
    }
  }
  report(
    'Mean refusal, unknown name vs known, half slow hashes',
    'ms',
    total.nobody / 300,
    total.u / 300,
  );
}
