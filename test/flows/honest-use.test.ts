import { loadConfig } from 'stepgate';
import t from 'tap';
import { createHasher } from '#src/core/passwords/hasher.js';
import { ADMIN_TOKEN, inParallel, openGate, tally } from '../support/gate.ts';
import { pauseAt } from '../support/locks.ts';
import { addPasskey, newPasskey, ORIGIN } from '../support/passkey.ts';
import { HASH } from '../support/transfer.ts';
import {
  addTotp,
  codeAt,
  logIn,
  nextCode,
  ok,
  PASSWORD,
  signUp,
  signUpWith2fa,
  wrongCode,
} from '../support/users.ts';

const gate = await openGate(t);
const [HOME, AWAY, STRANGER] = ['198.51.100.1', '198.51.100.2', '203.0.113.9'];

async function answer(user, body, from) {
  const { challenge_token: token } = await ok(gate.post('/login', user.credentials));
  return gate.post('/challenge/totp', body, { token, from });
}
const guess = (user, from) => answer(user, { code: wrongCode(gate, user) }, from);
const right = (user, from) => answer(user, { code: nextCode(gate, user) }, from);
const pester = ({ credentials }) =>
  inParallel(10, () => gate.post('/login', { ...credentials, password: 'no' }, { from: STRANGER }));

async function stepUpWith(user, code) {
  const { challenge_token } = await ok(gate.post('/step-up', {}, user.access));
  return gate.post('/challenge/totp', { code }, challenge_token);
}

t.test('a used code is no wrong guess, however often it is typed', async (t) => {
  const user = await signUpWith2fa(gate);
  for (let round = 0; round < 2; round++) {
    for (let again = 0; again < 6; again++) {
      t.equal(
        (await stepUpWith(user, codeAt(user.secret, gate.clock()))).outcome,
        '422 code_already_used',
      );
    }
    t.equal((await stepUpWith(user, nextCode(gate, user))).outcome, '200');
  }
  const { events } = await ok(gate.get('/events', user.access));
  t.equal(
    events.filter(({ type }) => type === 'challenge_failed').length,
    6,
    'five events, and one after the wait',
  );
});

t.test(
  'slips between right step-ups end nothing, and the answer that ends a session says so',
  async (t) => {
    const user = await signUpWith2fa(gate);
    for (let round = 0; round < 6; round++) {
      await stepUpWith(user, wrongCode(gate, user));
      t.equal((await stepUpWith(user, nextCode(gate, user))).outcome, '200');
    }
    for (let slip = 0; slip < 4; slip++)
      t.notOk((await stepUpWith(user, wrongCode(gate, user))).body.session_ended);
    t.match((await stepUpWith(user, wrongCode(gate, user))).body, {
      session_ended: true,
      detail: /Log in again/,
    });
  },
);

t.test('known networks outlast all but a new password', async (t) => {
  const admin = (method, path, { id }) =>
    ok(gate.call(method, `/admin/accounts/${id}/${path}`, undefined, ADMIN_TOKEN));
  for (const change of [
    (user) => addTotp(gate, user),
    (user) => admin('DELETE', 'factors', user),
    (user) => admin('POST', 'disable', user).then(() => admin('POST', 'enable', user)),
  ]) {
    const user = await signUp(gate);
    await ok(gate.post('/login', user.credentials, { from: HOME }));
    await change(user);
    await pester(user);
    t.equal((await gate.post('/login', user.credentials, { from: HOME })).outcome, '200');
  }
});

t.test('a remembered device has a count of its own, on any network', async (t) => {
  const [user, other] = await inParallel(2, async () =>
    logIn(gate, await signUpWith2fa(gate), { remember_device: true }),
  );
  await pester(user);
  const login = (device_token, password = PASSWORD, from = AWAY) =>
    gate.post('/login', { ...user.credentials, password, device_token }, { from });
  t.equal((await login(other.device)).outcome, '429 too_many_attempts');
  t.equal((await login(user.device)).body.status, 'authenticated');
  const guesses = await inParallel(12, (n) => login(user.device, 'no', `10.0.0.${n}`));
  t.strictSame(tally(guesses), { '401 invalid_credentials': 10, '429 too_many_attempts': 2 });
});

t.test('whatever someone with the password tries, the owner gets in and changes it', async (t) => {
  const keyed = await gate.twin({ WEBAUTHN_ORIGINS: ORIGIN });
  const user = await addPasskey(keyed, await signUpWith2fa(keyed));
  const send = async (path, body, from) => {
    const { challenge_token: token, options } = await ok(keyed.post('/login', user.credentials));
    return keyed.post(`/challenge/${path}`, body(options), { token, from });
  };
  const flood = async () => {
    for (const [path, body] of [
      ['totp', () => ({ code: wrongCode(gate, user) })],
      ['totp', () => ({ recovery_code: 'AAAA-AAAA-AAAA-AAAA' })],
      ['webauthn', (options) => ({ credential: newPasskey().get(options) })],
    ]) {
      t.ok(tally(await inParallel(6, () => send(path, body, STRANGER)))['429 too_many_attempts']);
    }
  };
  let access;
  for (const [path, body, from] of [
    ['totp', () => ({ code: codeAt(user.secret, gate.clock(), 1) }), '127.0.0.1'],
    ['totp', () => ({ recovery_code: user.recoveryCodes[0] }), AWAY],
    ['webauthn', (options) => ({ credential: user.passkey.get(options) }), HOME],
  ]) {
    await flood();
    access = (await ok(send(path, body, from))).access_token;
  }
  const change = { current_password: PASSWORD, new_password: 'fern-anvil-comet-17' };
  t.equal((await keyed.post('/password', change, access)).outcome, '204');
});

t.test("a stranger's codes have a bound that the owner's logins do not reset", async (t) => {
  const user = await signUpWith2fa(gate);
  await ok(right(user, HOME));
  const guesses = [];
  for (let day = 0; day < 8; day++) {
    guesses.push(...(await inParallel(5, (n) => guess(user, `203.0.113.${n}`))));
    gate.clock.advance(86400);
    t.equal((await right(user, HOME)).outcome, '200');
  }
  t.strictSame(tally(guesses), { '422 invalid_code': 30, '429 too_many_attempts': 10 });
  gate.clock.advance(23 * 86400);
  t.equal((await right(user, AWAY)).outcome, '200', 'it passes after 30 days');
});

t.test('a traveller who types right never meets that bound', async (t) => {
  const user = await signUpWith2fa(gate);
  const logins = [];
  for (let n = 0; n < 32; n++) logins.push(await right(user, `192.0.2.${n}`));
  t.strictSame(tally(logins), { 200: 32 });
});

t.test('a network that knew only the password counts as unknown for codes', async (t) => {
  const plain = await signUp(gate);
  await ok(gate.post('/login', plain.credentials, { from: STRANGER }));
  const user = await addTotp(gate, plain);
  await inParallel(5, () => guess(user, STRANGER));
  t.equal((await answer(user, { code: codeAt(user.secret, gate.clock(), 1) })).outcome, '200');
});

t.test('one network cannot fill the queue of password checks', async (t) => {
  const small = await gate.twin({ HASH_THREADS: '1' });
  const [flooder, user] = [await signUp(gate), await signUp(gate)];
  const pause = await pauseAt(gate, 'attempts');
  const flood = Array.from({ length: 65 }, () =>
    small.post('/login', flooder.credentials, { from: STRANGER }),
  );
  t.equal((await Promise.race(flood)).outcome, '503 unavailable');
  const login = small.post('/login', user.credentials, { from: HOME });
  await Promise.race([login, pause.reached(2)]);
  await pause.release();
  t.equal((await login).outcome, '200');
  await Promise.all(flood);
});

t.test('hashes are first come, first served', async (t) => {
  const hasher = createHasher(loadConfig({ HASH_THREADS: '1', PASSWORD_HASH: 'argon2id' }));
  t.teardown(() => hasher.close());
  const order = [];
  await inParallel(12, (n) => hasher.verify('x', HASH).then(() => order.push(n)));
  t.strictSame(order, [...Array(12).keys()]);
});
