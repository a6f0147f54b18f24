import { hashSync as argon2 } from '@node-rs/argon2';
import bcrypt from 'bcryptjs';
import t from 'tap';
import { dump, newFolder } from '../support/database.ts';
import { openGate } from '../support/gate.ts';
import { withEmptyCluster } from '../support/pglite/folder.ts';
import { HASH, HEADER, runImport, SECRET } from '../support/transfer.ts';
import { logIn, ok, PASSWORD, signUp } from '../support/users.ts';

const person = (username, password = PASSWORD, secret) => ({
  credentials: { username, password },
  secret,
});
const namesIn = async (gate) =>
  (await gate.sql('select username from stepgate.accounts order by seq')).map(
    ({ username }) => username,
  );

t.test('people log in with the password and the authenticator that they had', async (t) => {
  const gate = await openGate(t);
  const [long, decomposed] = ['あいうえお'.repeat(6), 'cafe\u0301 ｗｉｄｅ'];
  const small = { memoryCost: 64, timeCost: 1 };
  const hashes = {
    spring: [PASSWORD, `{bcrypt}${HASH.replace('$2b$', '$2a$')}`],
    php: [PASSWORD, HASH.replace('$2b$', '$2y$')],
    x: [PASSWORD, HASH.replace('$2b$', '$2x$')],
    oldest: [PASSWORD, bcrypt.hashSync(PASSWORD, `$2$${HASH.slice(4, 29)}`)],
    // Made by libxcrypt, which shares no code with bcryptjs.
    vector: ['U*U', '$2a$05$CCCCCCCCCCCCCCCCCCCCC.E5YPO9kmyuRGyh0XouQYb4YMJKvyOeW'],
    cut: [long, bcrypt.hashSync(long.slice(0, 24), 4)],
    raw: [decomposed, bcrypt.hashSync(decomposed, 4)],
    id: [decomposed, `{argon2}${argon2(decomposed, small)}`],
    order: [PASSWORD, argon2(PASSWORD, small).replace('t=1,p=1', 'p=1,t=1')],
    v16: [PASSWORD, argon2(PASSWORD, { ...small, algorithm: 1, version: 0 }).replace('v=16$', '')],
  };
  const rows = Object.entries(hashes).map(([name, [, hash]]) => `${name},"${hash}",${SECRET},t`);
  const more = [`off,${HASH},${SECRET},f`, `odd,${HASH},jbsw y3dp ehpk 3pxp jb==,t`];
  t.has(await runImport(t, gate.env, [HEADER, ...rows, ...more]), {
    status: 0,
    stdout: 'Imported: 12, of which with 2FA: 11. Already there: 0. Skipped: 0.\n',
  });
  t.notMatch(await dump(gate.env.DATABASE_URL), SECRET);

  for (const [name, [password]] of Object.entries(hashes)) {
    const wrong = await gate.post('/login', person(name, `x${password}`).credentials);
    t.equal(wrong.outcome, '401 invalid_credentials', name);
    t.equal(
      (await gate.post('/login', person(name, password).credentials)).body.status,
      'challenge_required',
      name,
    );
    await t.resolves(logIn(gate, person(name, password, SECRET)), `${name}, after the rehash`);
  }
  const cut = await gate.post('/login', person('cut', long.slice(0, 24)).credentials);
  t.equal(cut.outcome, '401 invalid_credentials', 'from the first login on, every byte counts');
  t.equal((await gate.post('/login', person('off').credentials)).body.status, 'authenticated');
  await t.resolves(logIn(gate, person('odd', PASSWORD, `${SECRET}JA`)));
});

t.test('each bad row is named, and nothing changes without --skip-invalid', async (t) => {
  const gate = await openGate(t);
  await signUp(gate, 'taken');
  const file = [
    HEADER,
    `good,${HASH},${SECRET},true`,
    `GOOD,${HASH},,false`,
    `no-secret,${HASH},,true`,
    `short,${HASH},JBSWY3DP,true`,
    `excel,${HASH},2.34567E+15,true`,
    `maybe,${HASH},${SECRET},maybe`,
    `cut-off,${HASH}`,
    `plain,${PASSWORD},,false`,
    `"two\nlines",${HASH},,false`,
    `Taken,${HASH},,false`,
    `costly,${HASH.replace('$04$', '$31$')},,false`,
    `a,b,${HASH},,false`,
  ];
  const before = await dump(gate.env.DATABASE_URL);
  const refused = await runImport(t, gate.env, file);
  t.equal(refused.status, 1);
  t.match(refused.stderr.trim().split('\n'), [
    /^line 4: 2FA is on, but there is no secret/,
    /^line 5: .*5 bytes/,
    /^line 6: .*not base32/,
    /^line 7: two_factor_enabled is "maybe"/,
    /^line 8: two_factor_enabled is empty/,
    /^line 9: password is not a whole bcrypt or argon2 hash/,
    /^line 10: username must not contain control/,
    /^line 13: .*cost must be/,
    /^line 14: has more cells/,
    /^line 3: username "GOOD" is, case aside, the same as on line 2/,
    /^line 12: username "Taken" is taken/,
    /^Nothing was imported. Bad rows: 11/,
  ]);
  t.notMatch(
    refused.stderr,
    new RegExp(`${PASSWORD}|JBSW|${HASH.slice(-20).replaceAll('.', '\\.')}`),
  );
  const dry = await runImport(t, gate.env, file, '--dry-run', '--skip-invalid');
  t.match(dry, { status: 0, stdout: /^Would import: 1,.*Skipped: 11/ });
  t.equal(await dump(gate.env.DATABASE_URL), before);

  t.equal((await runImport(t, gate.env, file, '--skip-invalid')).status, 0);
  t.strictSame(await namesIn(gate), ['taken', 'good']);
});

t.test('a second run changes nothing, even after the user has', async (t) => {
  const gate = await openGate(t);
  const file = [
    HEADER,
    ...Array.from({ length: 2500 }, (_, n) => `u${n},${HASH},${SECRET},${n % 2}`),
  ];
  const runs = await Promise.all([1, 2].map(() => runImport(t, gate.env, file)));
  t.match(runs.map(({ stdout }) => stdout).sort(), [
    /^Imported: 0,.*there: 2500/,
    /^Imported: 2500/,
  ]);
  const { access } = await logIn(gate, person('u0'));
  await ok(
    gate.post('/password', { current_password: PASSWORD, new_password: 'fern-anvil-17' }, access),
  );
  const before = await dump(gate.env.DATABASE_URL);
  t.match(await runImport(t, gate.env, file), { status: 0, stdout: /Already there: 2500/ });
  t.equal(await dump(gate.env.DATABASE_URL), before);
});

t.test('it imports into PGlite too, and shows progress', async (t) => {
  const DATA_DIR = await withEmptyCluster(newFolder(t));
  const env = { DATABASE_URL: undefined, SECRET_KEY: undefined, DATA_DIR };
  const factorOf = (n) => (n % 10 === 9 ? `${SECRET},yes` : ',no');
  const rows = Array.from({ length: 10_000 }, (_, n) => `u${n},${HASH},${factorOf(n)}`);
  t.match(await runImport(t, env, [HEADER, ...rows, rows[0]], '--skip-invalid'), {
    stdout: /^Imported: 10000/,
    stderr: /Read 10000 rows[^]*line 10002: username "u0"/,
  });
  await t.resolves(logIn(await openGate(t, env), person('u9999', PASSWORD, SECRET)));
});
