// Has version 0.1.0 write the files in 0.1.0/. Run it with: npm test -- test/upgrade/make-fixtures.ts
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliCompressSync, constants } from 'node:zlib';
import { buildSync } from 'esbuild';
import t from 'tap';
import { newDatabase, newFolder, SECRET_KEY } from '../support/database.ts';
import { ADMIN_TOKEN, inParallel } from '../support/gate.ts';
import { addPasskey, ORIGIN, SYNCABLE, VERIFIED } from '../support/passkey.ts';
import { query } from '../support/postgres.js';
import { finish, launch, serve } from '../support/process.ts';
import { buildRelease } from '../support/release.ts';
import { HASH, HEADER, SECRET } from '../support/transfer.ts';
import {
  challengeFor,
  ok,
  resetTokenFor,
  signUp,
  signUpWith2fa,
  wrongCode,
} from '../support/users.ts';

mkdirSync('test/upgrade/0.1.0', { recursive: true });
const release = buildRelease(t);
const save = (name, content) => writeFileSync(`test/upgrade/0.1.0/${name}`, content);
const COMMAND = [process.execPath, join(release, 'dist/src/cli/main.js')];
const settings = { ADMIN_TOKEN, WEBAUTHN_ORIGINS: ORIGIN, PUBLIC_URL: 'http://localhost' };

/** One of everything that the release can store. */
async function fill(env) {
  const server = await serve(t, { ...settings, ...env }, {}, COMMAND);
  const alice = await addPasskey(server, await signUpWith2fa(server, 'Łucja'), {
    more: SYNCABLE | VERIFIED,
  });
  const answer = { recovery_code: alice.recoveryCodes[0], remember_device: true };
  const login = await ok(server.post('/challenge/totp', answer, await challengeFor(server, alice)));
  await ok(server.put(`/admin/accounts/${alice.id}/roles`, { roles: ['auditor'] }, ADMIN_TOKEN));
  const { refresh_token } = await ok(server.post('/refresh', { refresh_token: alice.refresh }));

  const [bob, locked] = [
    await signUp(server, 'bob@example.com'),
    await signUpWith2fa(server, 'locked'),
  ];
  await ok(server.post(`/admin/accounts/${bob.id}/disable`, {}, ADMIN_TOKEN));
  const guessing = await challengeFor(server, locked);
  await inParallel(5, () =>
    server.post('/challenge/totp', { code: wrongCode(server, locked) }, guessing),
  );

  const tokens = {
    challenge: await challengeFor(server, alice),
    reset: await resetTokenFor(server, locked),
  };
  const people = {
    time: Date.now(),
    alice: {
      ...alice,
      ...tokens,
      refresh: refresh_token,
      device: login.device_token,
      other: login.access_token,
    },
    bob,
    locked,
  };
  await server.run.stop();
  return people;
}

async function sqlOf(url) {
  const source = readFileSync(join(release, 'migrations/0001-initial.ts'), 'utf8');
  const lines = [
    'create schema stepgate',
    'create table stepgate.migrations (name text primary key)',
  ];
  lines.push(...source.match(/(?<=sql`)[^`]+/g));
  for (const [, table] of lines.join().matchAll(/create table (\S+)/g)) {
    const [{ rows }] = await query(url, `select json_agg(t)::text as rows from ${table} t`);
    if (!rows) continue;
    lines.push(
      `insert into ${table} overriding system value select * from json_populate_recordset(null::${table}, $$${rows}$$)`,
    );
    if (rows.includes('"seq"'))
      lines.push(
        `select setval(pg_get_serial_sequence('${table}', 'seq'), max(seq)) from ${table}`,
      );
  }
  return lines.map((line) => `${line};\n`).join('');
}

const env = { DATABASE_URL: await newDatabase(t), SECRET_KEY };
const DATA_DIR = newFolder(t);
const people = { postgres: await fill(env), pglite: await fill({ DATA_DIR }) };

const csv = join(newFolder(t), 'accounts.csv');
writeFileSync(csv, `${HEADER}\nimported,${HASH},${SECRET},t\n`);
t.equal((await finish(launch(t, [...COMMAND, 'import', csv], env))).status, 0);

save('imported.csv', readFileSync(csv));
save('people.json', `${JSON.stringify(people, null, 2)}\n`);
save('database.sql', await sqlOf(env.DATABASE_URL));
save('export.jsonl', (await finish(launch(t, [...COMMAND, 'export'], env))).stdout);

const tar = execFileSync('tar', ['-cC', DATA_DIR, '--owner=0', '--group=0', '.'], {
  maxBuffer: 2 ** 28,
});
const params = { [constants.BROTLI_PARAM_LGWIN]: 24, [constants.BROTLI_PARAM_QUALITY]: 9 };
save('pglite.tar.br', brotliCompressSync(tar, { params }));

const { exports } = JSON.parse(readFileSync(join(release, 'package.json'), 'utf8'));
const entryPoints = [join(release, exports['./client'])];
save(
  'client.js',
  buildSync({ entryPoints, bundle: true, minify: true, format: 'esm', write: false }).outputFiles[0]
    .text,
);
save(
  'migration.sha256',
  `${createHash('sha256')
    .update(readFileSync(join(release, 'migrations/0001-initial.ts')))
    .digest('hex')}\n`,
);
