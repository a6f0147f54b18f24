import { createPrivateKey, randomBytes } from 'node:crypto';
import { Secret } from 'otpauth';
import { loadConfig } from 'stepgate';
import t from 'tap';
import { keyedHash, encrypt } from '#src/core/keys/crypto.js';
import { readSigningKeys } from '#src/core/keys/signing-keys.js';
import { openContext } from '#src/core/context.js';
import { dump, SECRET_KEY } from '../support/database.ts';
import { ADMIN_TOKEN, openGate } from '../support/gate.ts';
import { openMailGate, withAddress } from '../support/mail.ts';
import { eventually } from '../support/postgres.js';
import { challengeFor, logIn, nextCode, ok, PASSWORD, signUpWith2fa } from '../support/users.ts';

const forms = (bytes) =>
  ['hex', 'base64', 'base64url'].map((form) => Buffer.from(bytes).toString(form).slice(0, 20));

t.test('neither the database nor the log holds a secret, in any usual encoding', async (t) => {
  const { gate, box } = await openMailGate(t, { PASSWORD_HASH: 'argon2id' });
  const user = await logIn(gate, await signUpWith2fa(gate, 'alice'), { remember_device: true });
  const pending = await ok(gate.post('/factors/totp', {}, user.access));
  const refreshed = await ok(gate.post('/refresh', { refresh_token: user.refresh }));
  const challenge = await challengeFor(gate, user);
  await ok(gate.post('/challenge/totp', { recovery_code: user.recoveryCodes[0] }, challenge));

  // Secrets also arrive where they do not belong.
  const json = { headers: { 'content-type': 'application/json' } };
  await gate.post('/login', { username: PASSWORD, password: 'alice' });
  await gate.post('/login', `{"password":"${PASSWORD}"`, json);
  await gate.get(`/me?access_token=${user.access}`, ADMIN_TOKEN);
  await gate.get(`/${user.refresh}`, { headers: { cookie: `stepgate_refresh=${user.refresh}` } });

  const store = await openContext(loadConfig(gate.env), gate.clock);
  const [signing] = await readSigningKeys(store.db, store.keys, gate.clock());
  await store.db.destroy();

  // The database is read while the mails still wait, and their codes are learnt afterwards.
  const { email } = await withAddress(gate, user);
  box.refuse.set(email, 451).set('new@example.com', 451);
  const asked = [
    await ok(gate.post('/password/forgot', { email })),
    await ok(gate.post('/signup/email', { email: 'new@example.com', password: PASSWORD })),
  ];
  const database = await dump(gate.env.DATABASE_URL);
  box.refuse.clear();
  await eventually(() => (gate.clock.advance(1), box.mails.length >= 2));
  const codes = [(await box.take(email)).code, (await box.take('new@example.com')).code];
  await ok(gate.post('/email/verify', { code: codes[0] }, asked[0].verification_token));
  // The list of kinds of hash has one whose salt and digest are blanked out.
  t.equal(
    database.match(/\$argon2(?![^\n]*A{43})/g).length,
    1,
    'the hash of a signup that waits is sealed',
  );

  const opaque = [user.refresh, refreshed.refresh_token, user.device];
  const texts = [
    ...[PASSWORD, SECRET_KEY, ADMIN_TOKEN, user.secret, pending.secret, ...opaque],
    ...codes,
    ...[user.access, challenge, asked[0].verification_token].map((jwt) => jwt.split('.')[2]),
    ...user.recoveryCodes.flatMap((code) => [code, code.replaceAll('-', '')]),
    ...[signing.sharedSecret, signing.privateKey.split('\n')[2]],
  ];
  const bytes = [
    ...[user.secret, pending.secret].map((secret) => Secret.fromBase32(secret).bytes),
    ...opaque.map((token) => Buffer.from(token, 'base64url')),
    Buffer.from(createPrivateKey(signing.privateKey).export({ format: 'jwk' }).d, 'base64url'),
    ...Object.values(store.keys),
  ];
  const needles = [...texts, ...[...texts, ...bytes].flatMap(forms)];

  const places = { database, log: gate.log.join('') };
  for (const [place, text] of Object.entries(places)) {
    t.ok(text.includes(user.id), `the ${place} was read`);
    t.strictSame(
      needles.filter((needle) => text.includes(needle)),
      [],
      place,
    );
  }
});

t.test("a sealed secret copied to another account's row does not open", async (t) => {
  const gate = await openGate(t);
  const [victim, thief] = [await signUpWith2fa(gate), await signUpWith2fa(gate)];
  await gate.sql(
    'update stepgate.factors set sealed = (select sealed from stepgate.factors where id = $1)',
    [thief.factorId],
  );
  const response = await gate.app.inject({
    method: 'POST',
    url: '/challenge/totp',
    payload: { code: nextCode(gate, thief) },
    headers: { authorization: `Bearer ${await challengeFor(gate, victim)}` },
  });
  t.has(response.json(), { status: 500, code: 'internal_error' });
});

t.test("recovery codes copied to another account's row do not open it", async (t) => {
  const gate = await openGate(t);
  const [victim, thief] = [await signUpWith2fa(gate), await signUpWith2fa(gate)];
  await gate.sql(
    `update stepgate.recovery_codes set (sealed_key, unused) =
      (select sealed_key, unused from stepgate.recovery_codes where account_id = $1)`,
    [thief.id],
  );
  const response = await gate.app.inject({
    method: 'POST',
    url: '/challenge/totp',
    payload: { recovery_code: thief.recoveryCodes[0] },
    headers: { authorization: `Bearer ${await challengeFor(gate, victim)}` },
  });
  t.has(response.json(), { status: 500, code: 'internal_error' });
});

t.test('no two seals share a nonce, and a keyed hash depends on its key', async (t) => {
  const [key, other] = [randomBytes(32), randomBytes(32)];
  t.notSame(encrypt(key, 'row', 'secret'), encrypt(key, 'row', 'secret'));
  t.notSame(keyedHash(key, 'device', 'token'), keyedHash(other, 'device', 'token'));
});

t.test('a SECRET_KEY that does not open the stored keys stops the start', async (t) => {
  const gate = await openGate(t);
  await t.rejects(gate.twin({ SECRET_KEY: 'x'.repeat(32) }), /SECRET_KEY does not open/);
});
