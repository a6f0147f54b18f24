import { decodeJwt } from 'jose';
import t from 'tap';
import { dump } from '../support/database.ts';
import { openReleased, passkeyOf, PEOPLE, releasedDatabase } from '../support/fixtures.ts';
import { ADMIN_TOKEN, inParallel, openGate, tally } from '../support/gate.ts';
import { askForCode, openMailGate, withAddress } from '../support/mail.ts';
import { addPasskey, newPasskey, ORIGIN, VERIFIED } from '../support/passkey.ts';
import { stepgate } from '../support/process.ts';
import { runImport } from '../support/transfer.ts';
import { addTotp, ok, signUp } from '../support/users.ts';

const ON = { WEBAUTHN_ORIGINS: ORIGIN, PASSKEY_LOGIN: 'true' };
const { gate, box } = await openMailGate(t, ON);

const withPasskey = async (changes = { more: VERIFIED }) =>
  addPasskey(gate, await signUp(gate), changes);
const alone = async (user, at = gate) =>
  (await ok(at.get('/factors', user.access))).factors.map((factor) => factor.can_log_in_alone);

async function prepare(user, changes, at = gate) {
  const { login_token: token, options } = await ok(at.post('/login/webauthn/options'));
  const credential = user.passkey.get(options, { more: VERIFIED, userHandle: user.id, ...changes });
  return {
    token,
    credential,
    send: (body) => at.post('/login/webauthn', { credential, ...body }, token),
  };
}
const logInAlone = async (...args) => (await prepare(...args)).send();
const answer = (user, { challenge_token, options }, changes, at = gate) =>
  ok(
    at.post(
      '/challenge/webauthn',
      { credential: user.passkey.get(options, { more: VERIFIED, ...changes }) },
      challenge_token,
    ),
  );
const assurance = (token) => (({ acr, amr }) => `${acr} ${amr.join(' ')}`)(decodeJwt(token));

t.test(
  'a verified passkey logs in alone at aal2, and its session never claims the password',
  async (t) => {
    const user = await withPasskey();
    t.has(
      (await ok(gate.post('/factors/webauthn', {}, user.access))).options.authenticatorSelection,
      { residentKey: 'required', userVerification: 'required' },
    );
    const { access_token: access, refresh_token } = await ok(logInAlone(user));
    t.equal(assurance(access), 'aal2 hwk mfa');
    t.equal(
      assurance((await ok(gate.post('/refresh', { refresh_token }))).access_token),
      'aal2 hwk mfa',
    );
    t.equal(
      assurance((await answer(user, await ok(gate.post('/step-up', {}, access)))).access_token),
      'aal2 hwk mfa',
    );
    const { action_token } = await answer(
      user,
      await ok(gate.post('/step-up', { action: 'pay' }, access)),
    );
    t.strictSame(
      (await ok(gate.post('/step-up/redeem', { sub: user.id, action: 'pay' }, action_token))).amr,
      ['hwk', 'mfa'],
    );
    t.has((await (await prepare(user)).send({ use_cookie: true })).cookies, [
      { name: 'stepgate_refresh' },
    ]);

    await ok(gate.delete(`/factors/${user.passkeyId}`, access));
    t.equal((await logInAlone(user)).outcome, '422 passkey_unknown');
    t.equal(assurance((await addTotp(gate, { access })).access), 'aal2 otp mfa');
  },
);

t.test('after the last passkey is removed, no new token claims a passkey', async (t) => {
  async function afterRemoval(user, { access_token, refresh_token }) {
    await ok(gate.delete(`/factors/${user.passkeyId}`, access_token));
    const { access_token: next } = await ok(gate.post('/refresh', { refresh_token }));
    await ok(gate.get('/me', next));
    const { acr, amr } = decodeJwt(next);
    return { acr, amr };
  }
  const user = await withPasskey();
  t.strictSame(await afterRemoval(user, await ok(logInAlone(user))), { acr: 'aal1', amr: [] });

  const withBoth = await withPasskey();
  await addTotp(gate, withBoth);
  const session = await answer(withBoth, await ok(gate.post('/login', withBoth.credentials)));
  t.strictSame(await afterRemoval(withBoth, session), { acr: 'aal2', amr: ['pwd', 'mfa'] });
});

t.test('each wrong answer is refused for its own reason', async (t) => {
  const [user, other] = [await withPasskey({ more: VERIFIED, counter: 0 }), await withPasskey()];
  const first = await prepare(user, { counter: 0 });
  t.strictSame(tally(await inParallel(20, () => first.send())), {
    200: 1,
    '401 invalid_token': 19,
  });
  t.equal(
    (await (await prepare(user)).send({ credential: first.credential })).outcome,
    '422 passkey_wrong_challenge',
  );
  t.equal((await logInAlone(user, { more: 0 })).outcome, '422 passkey_not_verified');
  t.equal((await logInAlone(user, { userHandle: other.id })).outcome, '422 passkey_wrong_user');
  t.equal((await logInAlone(user, { userHandle: undefined })).outcome, '422 passkey_wrong_user');
  t.equal(
    (await logInAlone(user, { origin: 'https://evil.example' })).outcome,
    '422 passkey_wrong_origin',
  );
  t.equal(
    (
      await logInAlone({
        ...user,
        passkey: newPasskey(Buffer.from(user.credentialId, 'base64url')),
      })
    ).outcome,
    '422 passkey_invalid',
  );
  t.equal(
    (await logInAlone(user, { counter: 9 })).outcome,
    '200',
    'none of that shuts the owner out',
  );
  t.equal((await logInAlone(user, { counter: 9 })).outcome, '422 passkey_counter_regressed');

  const late = await prepare(other);
  gate.clock.advance(300);
  t.equal((await late.send()).outcome, '401 invalid_token');
  await ok(gate.post(`/admin/accounts/${other.id}/disable`, {}, ADMIN_TOKEN));
  t.match((await logInAlone(other)).body, { code: 'invalid_credentials', detail: /disabled/ });
  t.has((await ok(gate.get(`/admin/events?account_id=${other.id}`, ADMIN_TOKEN))).events[0], {
    type: 'login_failed',
    data: { method: 'passkey' },
  });
});

t.test(
  'only a login with the password establishes verification: no step-up and no reset',
  async (t) => {
    const user = await withAddress(gate, await withPasskey({}));
    await answer(user, await ok(gate.post('/step-up', {}, user.access)));
    await answer(
      user,
      await ok((await askForCode({ gate, box }, '/password/forgot', { email: user.email })).send()),
    );
    await answer(user, await ok(gate.post('/login', user.credentials)), { more: 0 });
    t.strictSame(
      [await alone(user), (await logInAlone(user)).outcome],
      [[false], '422 passkey_second_factor_only'],
    );

    const challenge = await ok(gate.post('/login', user.credentials));
    t.equal(challenge.options.userVerification, 'preferred');
    await answer(user, challenge);
    t.strictSame([await alone(user), (await logInAlone(user)).outcome], [[true], '200']);
  },
);

t.test(
  'a passkey that version 0.1.0 stored logs in alone after one login with the password',
  async (t) => {
    const old = await openReleased(t, { ...(await releasedDatabase(t)), ...ON }, PEOPLE.postgres);
    const person = Object.values(PEOPLE.postgres).find(({ passkey }) => passkey);
    const user = { ...person, passkey: passkeyOf(person) };
    t.equal(
      (await logInAlone(user, { counter: 100 }, old)).outcome,
      '422 passkey_second_factor_only',
    );
    await answer(user, await ok(old.post('/login', user.credentials)), { counter: 101 }, old);
    t.equal((await logInAlone(user, { counter: 102 }, old)).outcome, '200');
  },
);

t.test(
  'an account without a password keeps its last such passkey, also through an export',
  async (t) => {
    const source = await openGate(t, ON);
    const user = await addPasskey(source, await signUp(source), { more: VERIFIED });
    await addPasskey(source, user);
    const line = {
      ...JSON.parse((await stepgate(t, ['export'], source.env)).stdout),
      stepgate: 2,
      password: '',
    };
    t.equal((await runImport(t, gate.env, JSON.stringify(line))).status, 0);

    const { access_token: access } = await ok(logInAlone(user));
    const { factors } = await ok(gate.get('/factors', access));
    t.strictSame(await alone({ access }), [true, false]);
    t.equal(
      (await gate.delete(`/factors/${factors[0].id.toUpperCase()}`, access)).outcome,
      '403 factor_required',
    );
    await addPasskey(gate, { access }, { more: VERIFIED });
    t.equal((await gate.delete(`/factors/${factors[0].id}`, access)).outcome, '204');
  },
);

t.test('options store nothing and name nobody, and both routes are off by default', async (t) => {
  const on = await openGate(t, ON);
  const before = await dump(on.env.DATABASE_URL);
  const offers = await inParallel(20, () => ok(on.post('/login/webauthn/options')));
  t.equal(await dump(on.env.DATABASE_URL), before);
  t.equal(new Set(offers.map(({ options }) => options.challenge)).size, 20);
  t.match(offers[0].options, {
    userVerification: 'required',
    allowCredentials: { length: 0 },
    challenge: /^[\w-]{24}$/,
  });

  const off = await gate.twin({ PASSKEY_LOGIN: '' });
  const { token, credential } = await prepare(await withPasskey());
  t.match((await off.post('/login/webauthn/options')).body, {
    status: 404,
    detail: /PASSKEY_LOGIN/,
  });
  t.equal((await off.post('/login/webauthn', { credential }, token)).outcome, '404 not_found');
  await t.rejects(on.twin({ WEBAUTHN_ORIGINS: '' }), /must be set with PASSKEY_LOGIN/);
});
