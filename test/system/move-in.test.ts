import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { decodeJwt } from 'jose';
import { URI } from 'otpauth';
import t from 'tap';
import { newDatabase } from '../support/database.ts';
import { openGate } from '../support/gate.ts';
import { exportedByName, PROVIDERS, subjectsOf } from '../support/imported-identities.ts';
import { freePort } from '../support/ports.js';
import { eventually, query } from '../support/postgres.js';
import { launch, stepgate } from '../support/process.ts';
import { accountNamed, importOnce, person, SECRET } from '../support/transfer.ts';
import { challengeFor, logIn, PASSWORD } from '../support/users.ts';

const outcomeOf = async (gate, name) =>
  (await gate.post('/login', person(name).credentials)).outcome;

t.test(
  'users of the real Better Auth log in with the same passwords and authenticators',
  { timeout: 300_000 },
  async (t) => {
    execFileSync(
      'npm',
      ['ci', '--prefix', 'bench', '--ignore-scripts', '--no-audit', '--no-fund'],
      { stdio: 'ignore' },
    );
    const [gate, DATABASE_URL] = [await openGate(t), await newDatabase(t)];
    const keys = {
      BETTER_AUTH_SECRET: 'the first secret of Better Auth 0123456789',
      BETTER_AUTH_SECRETS: '2:the rotated secret of Better Auth 0123456789',
    };
    async function start(env) {
      const PORT = await freePort();
      launch(t, [process.execPath, resolve('bench/support/better-auth-server.js')], {
        DATABASE_URL,
        PORT,
        ADMIN: 'true',
        ...env,
      });
      const url = `http://127.0.0.1:${PORT}/api/auth`;
      await eventually(() => fetch(`${url}/ok`));
      return async (path, body, cookie = '') => {
        const response = await fetch(url + path, {
          method: 'POST',
          body: JSON.stringify(body),
          headers: { 'content-type': 'application/json', origin: 'http://localhost', cookie },
        });
        if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
        return {
          ...(await response.json()),
          cookie: response.headers
            .getSetCookie()
            .map((each) => each.split(';')[0])
            .join('; '),
        };
      };
    }
    async function join(post, name, { enable, confirm } = {}, password = PASSWORD) {
      const { user, cookie } = await post('/sign-up/email', {
        email: `${name}@example.com`,
        name,
        password,
      });
      const secret =
        enable && URI.parse((await post('/two-factor/enable', { password }, cookie)).totpURI);
      if (confirm) await post('/two-factor/verify-totp', { code: secret.generate() }, cookie);
      return { ...person(user.email, secret && secret.secret.base32, password), ...user, cookie };
    }

    const post = await start({ BETTER_AUTH_SECRET: keys.BETTER_AUTH_SECRET });
    const both = { enable: true, confirm: true };
    const [ada, plain, pending, banned] = [
      await join(post, 'ada', both),
      await join(post, 'plain', {}, 'ｗｉｄｅ cafe\u0301 47'),
      await join(post, 'pending', { enable: true }),
      await join(post, 'banned'),
    ];
    const rotated = await join(await start(keys), 'rotated', both);
    await query(
      DATABASE_URL,
      `update "user" set role = 'admin', "emailVerified" = true where id = $1`,
      [plain.id],
    );
    await post('/admin/ban-user', { userId: banned.id }, plain.cookie);

    const args = ['--from', 'better-auth', DATABASE_URL];
    t.match(await stepgate(t, ['import', ...args], { ...gate.env, BETTER_AUTH_SECRET: 'wrong' }), {
      status: 1,
      stderr: /^BETTER_AUTH_SECRET is not set, or does not open.*\n$/,
    });
    t.match(
      (
        await stepgate(t, ['import', ...args], {
          ...gate.env,
          BETTER_AUTH_SECRET: keys.BETTER_AUTH_SECRET,
        })
      ).stderr,
      /^user \d: "rotated@example.com": has an authenticator that neither/,
    );
    t.match(
      (await importOnce(t, gate, args, keys)).stdout,
      /^Imported: 5, of which with 2FA: 2.*\nLeft behind:\n {2}roles: 1\n {2}sets of backup codes: 2\n {2}unverified addresses.*: 4\n$/,
    );
    for (const [user, acr] of [
      [ada, 'aal2'],
      [rotated, 'aal2'],
      [plain, 'aal1'],
      [pending, 'aal1'],
    ]) {
      t.has(decodeJwt((await logIn(gate, user)).access), { external_id: user.id, acr }, user.email);
    }
    t.has(await accountNamed(gate, plain.email), {
      email: plain.email,
      created_at: plain.createdAt,
    });
    t.equal(await outcomeOf(gate, banned.email), '401 invalid_credentials');

    const link = `const { auth } = await import('./bench/support/better-auth-instance.js');
      const { internalAdapter } = await auth.$context;
      await internalAdapter.linkAccount({ userId: '${ada.id}', providerId: 'github', accountId: '583231' });
      process.exit();`;
    execFileSync(process.execPath, ['--input-type=module', '-e', link], {
      env: { DATABASE_URL, ADMIN: 'true' },
    });
    const other = await openGate(t);
    await stepgate(t, ['import', ...args], { ...other.env, ...keys, ...PROVIDERS });
    const linked = (await exportedByName(t, other))[ada.email];
    t.strictSame([linked.profile, subjectsOf(linked)], [{ name: 'ada' }, ['github 583231']]);

    // As Drizzle names things, in a schema of its own.
    await query(
      DATABASE_URL,
      `create schema app; alter table "twoFactor" rename "userId" to user_id; alter table "user" rename "twoFactorEnabled" to two_factor_enabled;
    create table app.users as table "user"; create table app.accounts as table account; create table app.two_factors as table "twoFactor"`,
    );
    t.match(
      (await stepgate(t, ['import', ...args, '--table', 'app.users'], { ...gate.env, ...keys }))
        .stdout,
      /Already there: 5\. Skipped: 0\.\nLeft/,
    );
  },
);

t.test("users of Debian's Django, with django-otp, log in likewise", async (t) => {
  const source = await newDatabase(t);
  const made = JSON.parse(
    execFileSync('/usr/bin/python3', ['-B', 'test/system/django_users.py', source, PASSWORD]),
  );
  // Debian's allauth is older than its MFA, so this table is made as its source describes it.
  await query(
    source,
    `create table mfa_authenticator (id serial, type text, data jsonb, user_id integer);
    insert into mfa_authenticator (type, data, user_id) select 'totp', '{"secret": "${SECRET}"}', id from auth_user where username = 'argon2'`,
  );

  const gate = await openGate(t);
  const { stdout, stderr } = await importOnce(t, gate, [
    '--from',
    'django',
    source,
    '--skip-invalid',
  ]);
  t.match(
    stdout,
    /^Imported: 9, of which with 2FA: 2.*Skipped: 1\.\nWithout a password.*: 1, .*: 1\.\nLeft behind:\n {2}sets of backup codes: 1\n {2}unverified addresses.*: 1\n$/,
  );
  t.match(stderr, /"hotp": has 2FA on, but only with HOTP tokens/);

  t.equal(
    (
      await gate.post(
        '/challenge/totp',
        { code: made.used },
        await challengeFor(gate, person('ada')),
      )
    ).outcome,
    '422 code_already_used',
  );
  for (const { secret, digits, period } of made.uris.map((uri) => URI.parse(uri))) {
    t.has(decodeJwt((await logIn(gate, person('ada', { secret, digits, period }))).access), {
      external_id: String(made.id),
      acr: 'aal2',
    });
  }
  t.equal((await accountNamed(gate, 'ada')).email, 'ada@example.com');
  for (const name of [
    'pbkdf2_sha256',
    'pbkdf2_sha1',
    'argon2',
    'bcrypt_sha256',
    'bcrypt',
    'pending',
  ])
    await t.resolves(logIn(gate, person(name, SECRET)), name);
  for (const name of ['inactive', 'unusable'])
    t.equal(await outcomeOf(gate, name), '401 invalid_credentials', name);
});
