import { createCipheriv, hkdfSync, pbkdf2Sync, randomBytes, randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hashRawSync } from '@node-rs/argon2';
import { decodeJwt } from 'jose';
import { Secret } from 'otpauth';
import t from 'tap';
import { newDatabase, newFolder } from '../support/database.ts';
import { openGate } from '../support/gate.ts';
import { askForCode, openMailGate } from '../support/mail.ts';
import { query } from '../support/postgres.js';
import { stepgate } from '../support/process.ts';
import { accountNamed, HASH, importOnce, person, runImport, SECRET } from '../support/transfer.ts';
import { logIn, ok, PASSWORD } from '../support/users.ts';

const CREATED = '2021-03-04T05:06:07.000Z';
const refused = async (gate, name) =>
  (await gate.post('/login', person(name).credentials)).outcome === '401 invalid_credentials';

t.test('Supabase: ids, addresses, bans and encrypted values come over', async (t) => {
  const [gate, source, key] = [await openGate(t), await newDatabase(t), randomBytes(32)];
  const encrypted = (id, text) => {
    const nonce = randomBytes(12);
    const cipher = createCipheriv(
      'aes-256-gcm',
      Buffer.from(hkdfSync('sha256', key, '', id, 32)),
      nonce,
    );
    const data = Buffer.concat([cipher.update(text), cipher.final(), cipher.getAuthTag()]);
    return JSON.stringify({
      key_id: 'k',
      alg: 'aes-gcm-hkdf',
      data: data.toString('base64'),
      nonce: nonce.toString('base64'),
    });
  };
  await query(
    source,
    `create schema auth;
    create table auth.users (id uuid, email text, phone text, email_confirmed_at timestamptz, phone_confirmed_at timestamptz, encrypted_password text, created_at timestamptz, banned_until timestamptz, deleted_at timestamptz, is_anonymous boolean);
    create table auth.mfa_factors (id uuid, user_id uuid, friendly_name text, factor_type text, status text, secret text);
    create table auth.identities (id uuid, user_id uuid, provider text)`,
  );
  const insert = async (table, row) => {
    const whole = { id: randomUUID(), ...row };
    await query(
      source,
      `insert into auth.${table} select * from json_populate_record(null::auth.${table}, $1)`,
      [whole],
    );
    return whole.id;
  };
  const user = (name, more) =>
    insert('users', {
      email: `${name}@example.com`,
      email_confirmed_at: CREATED,
      created_at: CREATED,
      encrypted_password: HASH,
      ...more,
    });
  const factor = (user_id, more) =>
    insert('mfa_factors', {
      user_id,
      factor_type: 'totp',
      status: 'verified',
      secret: SECRET,
      ...more,
    });
  const [id, factorId, second] = [randomUUID(), randomUUID(), 'GEZDGNBVGY3TQOJQ'];
  await factor(await user('ada', { id, encrypted_password: encrypted(id, HASH) }));
  await factor(id, {
    id: factorId,
    secret: encrypted(factorId, second),
    friendly_name: 'Old\ttablet',
  });
  await user('unconfirmed', { email_confirmed_at: null });
  await factor(
    await user('pending', {
      banned_until: CREATED,
      email_confirmed_at: null,
      phone_confirmed_at: CREATED,
    }),
    {
      status: 'unverified',
    },
  );
  await factor(await user('sms'), { factor_type: 'phone' });
  await insert('identities', {
    user_id: await user('social', { encrypted_password: '' }),
    provider: 'github',
  });
  await user('banned', { banned_until: '2126-01-01' });
  await user('gone', { deleted_at: CREATED });
  await user('', { email: null, is_anonymous: true });

  const args = ['--from', 'supabase', source];
  const withKey = (bytes) => ({
    GOTRUE_SECURITY_DB_ENCRYPTION_DECRYPTION_KEYS: `k:${bytes.toString('base64url')}`,
  });
  t.match(await stepgate(t, ['import', ...args], { ...gate.env, ...withKey(randomBytes(32)) }), {
    status: 1,
    stderr: /^GOTRUE\w+ is not set, or does not open.*\n$/,
  });
  t.match(await stepgate(t, ['import', ...args], { ...gate.env, ...withKey(key) }), {
    status: 1,
    stderr:
      /^user \d: "sms@example.com": has 2FA on, but only with codes by SMS.*\nNothing was imported/,
  });
  t.strictSame(
    (await importOnce(t, gate, [...args, '--skip-invalid'], withKey(key))).stdout.split('\n'),
    [
      'Imported: 5, of which with 2FA: 1. Already there: 0. Skipped: 1.',
      'Without a password, to be set by a reset: 1, of which with no verified address to mail a code to: 0.',
      'Left behind:',
      '  anonymous users: 1',
      '  deleted users: 1',
      '  end dates of bans (those accounts stay disabled): 1',
      '  social logins: 1',
      '  unconfirmed signups (those accounts are disabled, see --trust-emails): 1',
      '  unverified addresses (see --trust-emails): 2',
      '',
    ],
  );
  for (const secret of [SECRET, second])
    t.equal((await logIn(gate, person('ada@example.com', secret))).id, id);
  t.has(await accountNamed(gate, 'ada@example.com'), {
    email: 'ada@example.com',
    created_at: CREATED,
  });
  t.has(await accountNamed(gate, 'pending@example.com'), {
    email: null,
    disabled: false,
    two_factor_enabled: false,
  });
  t.ok(await refused(gate, 'banned@example.com'));
  t.ok(await refused(gate, 'unconfirmed@example.com'));

  const { gate: mailing, box } = await openMailGate(t, gate.env);
  const { reset_token } = await ok(
    (
      await askForCode({ gate: mailing, box }, '/password/forgot', { email: 'social@example.com' })
    ).send(),
  );
  await ok(mailing.post('/password/reset', { new_password: PASSWORD }, reset_token));
  await t.resolves(logIn(gate, person('social@example.com')));

  // A role that sees only some rows must not pass for one that sees all.
  const role = `reader_${randomBytes(4).toString('hex')}`;
  await query(
    source,
    `create role ${role}; grant usage on schema auth to ${role}; grant select on all tables in schema auth to ${role}; alter table auth.mfa_factors enable row level security`,
  );
  const limited = await stepgate(
    t,
    ['import', '--from', 'supabase', `${source}?options=-c%20role%3D${role}`],
    gate.env,
  );
  await query(source, `drop owned by ${role}; drop role ${role}`);
  t.match(limited, { status: 1, stderr: /^Cannot read SOURCE .*row-level security/ });
});

t.test(
  'Keycloak: both layouts of credential, raw keys and their parameters, from a file or a folder',
  async (t) => {
    const [gate, folder, salt, id] = [
      await openGate(t),
      newFolder(t),
      randomBytes(16),
      randomUUID(),
    ];
    const credential = (type, secret, data) => ({
      type,
      secretData: JSON.stringify(secret),
      credentialData: JSON.stringify(data),
    });
    const password = (key, data) =>
      credential(
        'password',
        { value: key.toString('base64'), salt: salt.toString('base64') },
        data,
      );
    const pbkdf2 = password(pbkdf2Sync(PASSWORD, salt, 100, 64, 'sha512'), {
      hashIterations: 100,
      algorithm: 'pbkdf2-sha512',
    });
    const argon2 = password(hashRawSync(PASSWORD, { salt, memoryCost: 64, timeCost: 5 }), {
      hashIterations: 5,
      algorithm: 'argon2',
      additionalParameters: { memory: ['64'], type: ['id'], version: ['1.3'], parallelism: ['1'] },
    });
    const raw = 'ABCDEFGHIJKLMNOP2345';
    const otp = (value, data) =>
      credential(
        'otp',
        { value },
        { subType: 'totp', digits: 6, period: 30, algorithm: 'HmacSHA1', ...data },
      );
    const user = (username, credentials, more) => ({
      id: randomUUID(),
      username,
      enabled: true,
      credentials,
      ...more,
    });
    const users = [
      user(
        'ada',
        [
          argon2,
          otp(raw, { digits: 8, algorithm: 'HmacSHA256' }),
          otp(SECRET, { secretEncoding: 'BASE32' }),
          { type: 'webauthn' },
        ],
        {
          id,
          email: 'ada@example.com',
          emailVerified: true,
          createdTimestamp: Date.parse(CREATED),
        },
      ),
      user(
        'old',
        [
          {
            type: 'password',
            hashedSaltedValue: pbkdf2Sync(PASSWORD, salt, 100, 64, 'sha1').toString('base64'),
            salt: salt.toString('base64'),
            hashIterations: 100,
            algorithm: 'pbkdf2',
          },
          { type: 'totp', hashedSaltedValue: raw, digits: 6, period: 30, algorithm: 'HmacSHA1' },
        ],
        { realmRoles: ['default-roles-shop'] },
      ),
      user('out', [pbkdf2], { enabled: false }),
      user('Łucja', [pbkdf2], {
        federatedIdentities: [{ identityProvider: 'google' }],
        realmRoles: ['admin'],
      }),
      user('service-account-x', [], { serviceAccountClientId: 'x' }),
    ];
    const document = (users) =>
      JSON.stringify(
        { realm: 'shop', clients: [{ users: [{ username: 'not one' }] }], users },
        null,
        2,
      );
    const from = (content, ...flags) =>
      runImport(t, gate.env, content, '--from', 'keycloak', ...flags);

    t.match(await from(document(users).slice(0, -200)), {
      status: 1,
      stderr: /is cut off or not JSON/,
    });
    t.match(await from(document([])), { status: 1, stderr: /No users were found/ });
    const bad = [
      user('key', [pbkdf2, { type: 'webauthn' }]),
      user('hotp', [pbkdf2, otp(raw, { subType: 'hotp' })]),
      user('listed', undefined, { totp: true }),
      user('md5', [password(salt, { algorithm: 'md5' })]),
      user('x', 5),
      null,
    ];
    t.match((await from(document([...users, ...bad]))).stderr.split('\n'), [
      /^user 6: "key": .* only with passkeys/,
      /HOTP/,
      /the export lacks/,
      /unsupported kind: md5/,
      /damaged/,
      /^user 11: username must/,
      /^Nothing was imported/,
    ]);

    writeFileSync(join(folder, 'shop-users-0.json'), `\ufeff${document(users.slice(0, 2))}`);
    writeFileSync(join(folder, 'shop-users-1.json'), document(users.slice(2)));
    const { stdout } = await importOnce(t, gate, ['--from', 'keycloak', folder]);
    t.match(
      stdout,
      /^Imported: 4, of which with 2FA: 2.*\nLeft behind:\n {2}passkeys: 1\n {2}roles: 1\n {2}service accounts: 1\n {2}social logins: 1\n$/,
    );
    t.match((await from(document(users))).stdout, /Already there: 4/);
    const secret = Secret.fromLatin1(raw);
    for (const each of [
      person('ada', { secret, digits: 8, algorithm: 'SHA256' }),
      person('ada', SECRET),
      person('old', { secret }),
      person('Łucja'),
    ])
      await t.resolves(logIn(gate, each));
    t.has(await accountNamed(gate, 'ada'), { id, email: 'ada@example.com', created_at: CREATED });
    t.ok(await refused(gate, 'out'));
  },
);

t.test('Auth0: the id becomes a claim, and what the export does not say is said', async (t) => {
  const gate = await openGate(t);
  const line = (name, more) =>
    JSON.stringify({
      _id: { $oid: `60406abf${name.repeat(16)}` },
      email: `${name}@example.com`,
      email_verified: true,
      passwordHash: HASH,
      ...more,
    });
  const file = join(newFolder(t), 'users.json');
  writeFileSync(
    file,
    [
      line('a'),
      line('b', { email_verified: false, blocked: true }),
      line('c', { mfa_factors: [{ totp: {} }] }),
    ].join('\n'),
  );
  const { stderr } = await importOnce(t, gate, [
    '--from',
    'auth0',
    file,
    '--skip-invalid',
    '--trust-emails',
  ]);
  t.match(stderr, /does not say who has 2FA[^]*line 3: has 2FA on/);
  t.equal(
    decodeJwt((await logIn(gate, person('a@example.com'))).access).external_id,
    `60406abf${'a'.repeat(16)}`,
  );
  t.has(await accountNamed(gate, 'b@example.com'), {
    email: 'b@example.com',
    disabled: true,
    created_at: CREATED,
  });
});

t.test('a table or column that may hold a ban or a factor is not passed over', async (t) => {
  const [gate, source] = [await openGate(t), await newDatabase(t)];
  await query(
    source,
    `create schema auth;
    create table auth.users as select gen_random_uuid() as id, 'a@example.com' as email, '{bcrypt}${HASH}' as encrypted_password;
    create table auth_user as select 1 as id, 'b' as username, 'bcrypt$${HASH}' as password, true as is_active, true as is_suspended;
    create table trench_mfamethod (user_id integer);
    create table carbon_footprint (user_id integer);
    create table "user" as select 'c' as id, 'c@example.com' as email, true as "emailVerified", false as banned, 'over' as "banReason", now() as "deletedAt";
    create table account (id text, "userId" text)`,
  );
  const from = (system, ...flags) =>
    stepgate(t, ['import', '--from', system, source, ...flags], gate.env);
  const stopped = (stderr) => ({ status: 1, stderr });
  const imported = { status: 0, stdout: /^Imported: 1,/ };

  t.match(await from('supabase'), stopped(/no table mfa_factors/));
  await query(source, 'create table auth.mfa_factors (user_id uuid, secret text)');
  t.match(await from('supabase'), imported);

  t.match(await from('django'), stopped(/--ignore-table "trench_mfamethod"/));
  const flags = ['--ignore-table', 'trench_mfamethod'];
  t.match(await from('django', ...flags), stopped(/as is_active.*--ignore-column "is_suspended"/));
  t.match(await from('django', ...flags, '--ignore-column', 'is_suspended'), imported);

  t.match(await from('better-auth'), stopped(/--ignore-column "deletedAt"/));
  await query(source, 'update "user" set banned = true');
  t.match(await from('better-auth'), imported, 'who is shut out anyway stops nothing');
});

t.test('a wrong system, source or option is one clear error', async (t) => {
  const gate = await openGate(t);
  const url = gate.env.DATABASE_URL;
  for (const [args, stderr] of [
    [['--from', 'okta', 'x'], /^--from takes better-auth, supabase/],
    [['--from', 'keycloak', 'x', '--keep-ids'], /does not take --keep-ids/],
    [['--from', 'django', 'users.csv'], /^SOURCE must be the URL/],
    [['--from', 'django', url], /^SOURCE has no table auth_user.*--table/],
    [['--from', 'better-auth', `${url}_none`], /^Cannot connect to SOURCE/],
    [['postgres://me:hunter2@localhost/x'], /^To read a database, add --from[^:]*$/],
    [['mysql://me:hunter2@localhost/x'], /^To read a database, add --from[^:]*$/],
  ])
    t.match((await stepgate(t, ['import', ...args], gate.env)).stderr, stderr);
});
