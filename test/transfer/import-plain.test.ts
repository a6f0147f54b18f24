import { createHash, pbkdf2Sync, randomUUID, scryptSync } from 'node:crypto';
import bcrypt from 'bcryptjs';
import { decodeJwt } from 'jose';
import { Piscina } from 'piscina';
import t from 'tap';
import { readPlain } from '#src/transfer/account.js';
import { readPasswordHash } from '#src/transfer/hashes.js';
import { fixture, openReleased, PEOPLE, releasedDatabase } from '../support/fixtures.ts';
import { ADMIN_TOKEN, openGate } from '../support/gate.ts';
import { stepgate } from '../support/process.ts';
import { accountNamed, HASH, HEADER, person, runImport, SECRET } from '../support/transfer.ts';
import { challengeFor, codeAt, logIn, ok, PASSWORD } from '../support/users.ts';

const salt = Buffer.from('sixteen salty by');
const pbkdf2 = (bytes, rounds, length, digest) =>
  pbkdf2Sync(PASSWORD, bytes, rounds, length, digest);
const scrypt = (bytes, N, r, p, length) =>
  scryptSync(PASSWORD, bytes, length, { N, r, p, maxmem: 2 ** 28 });
const hex = (...parts) => Buffer.concat(parts).toString('hex');
const base64 = (bytes) => bytes.toString('base64');
const outcomeOf = async (gate, name, password) =>
  (await gate.post('/login', person(name, undefined, password).credentials)).outcome;

t.test("PBKDF2 and scrypt hashes log in from Spring's stock table, and are replaced", async (t) => {
  const gate = await openGate(t);
  const hashes = {
    spring: `{pbkdf2}${hex(salt.subarray(0, 8), pbkdf2(salt.subarray(0, 8), 185_000, 32, 'sha1'))}`,
    spring58: `{pbkdf2@SpringSecurity_v5_8}${hex(salt, pbkdf2(salt, 310_000, 32, 'sha256'))}`,
    springScrypt: `{scrypt}$a0802$${base64(salt)}$${base64(scrypt(salt, 1024, 8, 2, 32))}`,
    django: `pbkdf2_sha256$1000$${salt}$${base64(pbkdf2(salt, 1000, 32, 'sha256'))}`,
    djangoScrypt: `scrypt$1024$${salt}$8$5$${base64(scrypt(salt, 1024, 8, 5, 64))}`,
    djangoBcrypt: `bcrypt_sha256$${bcrypt.hashSync(createHash('sha256').update(PASSWORD).digest('hex'), 4)}`,
    betterAuth: `${hex(salt)}:${hex(scrypt(hex(salt), 16384, 16, 1, 64))}`,
  };
  const rows = Object.entries(hashes).map(([name, hash]) => `${name},${hash},t`);
  t.match(
    (await runImport(t, gate.env, ['username,password,enabled', ...rows, `out,${HASH},f`])).stdout,
    /^Imported: 8/,
  );

  const copy = await openGate(t, { PASSWORD_HASH: 'argon2id' });
  t.match(
    (await runImport(t, copy.env, (await stepgate(t, ['export'], gate.env)).stdout)).stdout,
    /^Imported: 8/,
  );
  for (const name of Object.keys(hashes)) {
    t.strictSame(
      [await outcomeOf(copy, name, 'wrong'), await outcomeOf(copy, name)],
      ['401 invalid_credentials', '200'],
      name,
    );
  }
  t.equal(await outcomeOf(copy, 'out'), '401 invalid_credentials');
  t.equal(
    (await copy.sql(`select from stepgate.accounts where password_hash like '$argon2id$%'`)).length,
    7,
  );
});

t.test(
  'a hash that costs too much, is cut off or is of another kind is named as such',
  async (t) => {
    const key = base64(Buffer.alloc(32));
    for (const [hash, fault] of [
      [`pbkdf2_sha256$10000001$salt$${key}`, /10 million rounds/],
      [`pbkdf2_sha1$6000000$salt$${key}`, /10 million rounds/],
      [`pbkdf2_sha256$0$salt$${key}`, /10 million rounds/],
      [`pbkdf2_sha256$1000$salt$${key.slice(0, 30)}`, /not a whole/],
      ['pbkdf2_sha256$1000$salt$AAA=', /damaged pbkdf2/],
      [`{scrypt}$130801$${key}$${key}`, /256 MiB/],
      [`{scrypt}$100101$${key}$${key}`, /256 MiB/],
      [`scrypt$1000$salt$8$1$${base64(Buffer.alloc(64))}`, /not a whole/],
      [`{noop}${PASSWORD}`, /unsupported kind: plain text$/],
      ['md5$salt$0123', /unsupported kind: MD4 or MD5$/],
      ['$6$salt$hash', /unsupported kind: SHA-crypt/],
      [`{${PASSWORD}}`, /not a whole .* scrypt$/],
    ])
      t.throws(() => readPasswordHash(hash), { message: fault }, hash);
  },
);

t.test(
  'a column that looks like a ban or a TOTP parameter is honoured, or stops the import',
  async (t) => {
    const now = '2026-06-01T00:00:00.000Z';
    const read = (fields, choices = {}) =>
      readPlain(
        {
          username: 'a',
          password: HASH,
          two_factor_enabled: true,
          two_factor_secret: SECRET,
          ...fields,
        },
        now,
        choices,
      ).account;
    for (const out of [
      { is_active: 'f' },
      { isActive: 0 },
      { banned: 'yes' },
      { banned_until: '2126-01-01 00:00:00+00' },
      { banned_until: '2026-05-31 23:00:00-02' },
      { banned_until: 'infinity' },
      { deleted_at: '2020-01-01' },
    ]) {
      t.equal(read(out).disabled, true, JSON.stringify(out));
    }
    for (const fine of [
      { is_active: 't' },
      { banned: null },
      { banned_until: '2026-05-31T23:00:00Z' },
      { deleted_at: '\\N' },
      { locked: 'f' },
      { accountnonlocked: 't' },
      { urban: 'x', clock: 'x', unlocked: 't' },
      { status: 'Active' },
      { bank: 'x', state: 'Ohio', last_active: '2020', digits: 6 },
    ]) {
      t.equal(read(fine).disabled, false, JSON.stringify(fine));
    }
    for (const doubtful of [
      { lockedUntil: '2126-01-01' },
      { status: 'suspended' },
      { account_non_locked: 'f' },
      { is_approved: false },
      { ISLOCKED: 1 },
      { lockeduntil: '2126-01-01' },
      { isenabled: 'f' },
      { ACCOUNTNONLOCKED: 0 },
      { userstatus: 'left' },
      { digits: 8 },
      { algorithm: 'HmacSHA256' },
    ]) {
      const [name] = Object.keys(doubtful);
      t.throws(() => read(doubtful), {
        name: 'OperatorError',
        message: `--ignore-column "${name}"`,
      });
      t.equal(read(doubtful, { ignoreColumns: [name] }).disabled, false);
    }
    t.throws(() => read({ banned_until: '01/02/2126' }), /not a time/);
    t.throws(() => read({ two_factor_secret: 'Zk3vQ7mB2xT7pL4aW5yR' }), /mixes cases/);
    t.throws(() => read({ totp_digits: 4 }), /digits must be from 6 to 8/);

    const gate = await openGate(t);
    const file = [
      `${HEADER},totp_digits,totp_period,totp_algorithm,locked,locked`,
      `a,${HASH},${SECRET},t,8,60,SHA-512,t,f`,
    ];
    t.match(await runImport(t, gate.env, file, '--skip-invalid'), {
      status: 1,
      stderr: /"locked" looks like a ban/,
    });
    t.equal((await runImport(t, gate.env, file, '--ignore-column', 'Locked')).status, 0);
    const copy = await openGate(t);
    await runImport(t, copy.env, (await stepgate(t, ['export'], gate.env)).stdout);
    const user = person('a', { secret: SECRET, digits: 8, period: 60, algorithm: 'SHA512' });
    const answer = async (code) =>
      copy.post('/challenge/totp', { code }, await challengeFor(copy, user));
    t.match((await answer(codeAt(SECRET, copy.clock()))).body.detail, /the 8 digits/);
    const code = codeAt(user.secret, copy.clock());
    t.strictSame(
      [(await answer(code)).outcome, (await answer(code)).outcome],
      ['200', '422 code_already_used'],
    );
  },
);

t.test('--keep-ids keeps a UUID, and puts any other id in a claim', async (t) => {
  const gate = await openGate(t);
  const id = randomUUID();
  const file = ['id,username,password', `${id.toUpperCase()},a,${HASH}`, `0042,b,${HASH}`, '43,c,'];
  t.match((await runImport(t, gate.env, file)).stderr, /no two_factor_enabled/);
  t.match((await runImport(t, gate.env, file, '--keep-ids')).stderr, /line 4: password is missing/);
  t.match(
    (await runImport(t, gate.env, file, '--keep-ids', '--allow-no-password')).stdout,
    /Without a password.*: 1,/,
  );
  t.equal((await logIn(gate, person('a'))).id, id);
  t.equal(decodeJwt((await logIn(gate, person('b'))).access).external_id, '0042');

  await ok(gate.patch(`/admin/accounts/${id}`, { username: 'renamed' }, ADMIN_TOKEN));
  t.match(
    (await runImport(t, gate.env, file, '--keep-ids', '--allow-no-password')).stdout,
    /Already there: 3/,
  );
  const renamedThere = ['id,username,password', `0042,bea,${HASH}`];
  t.match(await runImport(t, gate.env, renamedThere, '--keep-ids'), {
    status: 1,
    stderr: /line 2: "bea" has the external_id of another account/,
  });
});

t.test(
  'a repeat over rows that version 0.1.0 imported adds nothing, and names whom it let in wrongly',
  async (t) => {
    const gate = await openReleased(t, await releasedDatabase(t), PEOPLE.postgres);
    const [header, row] = fixture('imported.csv').trim().split('\n');
    const file = (active) => [`${header},id,is_active`, `${row},7,${active}`];
    t.match((await runImport(t, gate.env, file('t'))).stdout, /Already there: 1\. Skipped: 0\.\n$/);
    t.match(
      (await runImport(t, gate.env, file('t'), '--keep-ids')).stdout,
      /Already there: 1.*\n.*carried less/,
    );
    t.match(await runImport(t, gate.env, file('f')), {
      status: 1,
      stderr: /line 2: .* came in enabled with an earlier import/,
    });
    await ok(
      gate.post(
        `/admin/accounts/${(await accountNamed(gate, row.split(',')[0])).id}/disable`,
        {},
        ADMIN_TOKEN,
      ),
    );
    t.match(await runImport(t, gate.env, file('f')), { status: 0, stdout: /Already there: 1/ });
  },
);

t.test(
  'unknown names cost what imported accounts cost, also when the kept ids are all alike',
  async (t) => {
    const gate = await openGate(t);
    const slow = `pbkdf2_sha256$10$${salt}$${base64(pbkdf2(salt, 10, 32, 'sha256'))}`;
    const byTime = (n) => `0190aaaa-0000-7000-8000-${String(n).padStart(12, '0')}`;
    const rows = Array.from({ length: 1000 }, (_, n) =>
      n % 4 ? `${byTime(n)},u${n},${slow}` : `${randomUUID()},u${n},${HASH}`,
    );
    await runImport(t, gate.env, ['id,username,password', ...rows], '--keep-ids');

    // The first wrong password also measures how long each kind of hash takes.
    await outcomeOf(gate, 'warm-up');
    const jobs = t.capture(Piscina.prototype, 'run', Piscina.prototype.run);
    const hashesFor = async () => {
      for (let n = 0; n < 100; n++) await outcomeOf(gate, `nobody${n}`);
      return jobs.args().map(([{ stored }]) => stored);
    };
    const first = await hashesFor();
    const share = first.filter((hash) => hash.startsWith('$pbkdf2')).length;
    t.ok(share > 45 && share < 97, `${share} of 100, where 75 are expected`);
    t.strictSame(await hashesFor(), first, 'and a name costs the same each time');
  },
);
