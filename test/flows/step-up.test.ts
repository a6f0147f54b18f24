import { decodeJwt } from 'jose';
import t from 'tap';
import { inParallel, openGate, tally } from '../support/gate.ts';
import * as users from '../support/users.ts';

const { challengeFor, logIn, nextCode, ok, PASSWORD, signUp, signUpWith2fa, stepUp, wrongCode } =
  users;

const gate = await openGate(t);
const PAY = { action: 'pay', details: { to: 'A', amount: 50, lines: [{ a: 1, b: null }] } };
const recentCall = (token) => gate.delete('/devices', token);
const challengeOf = async (user, body = {}) =>
  (await ok(gate.post('/step-up', body, user.access))).challenge_token;
const redeem = (user, token, changes) =>
  gate.post('/step-up/redeem', { sub: user.id, ...PAY, ...changes }, token);

t.test('a stale token gets the RFC 9470 header; a step-up mends it, until a refresh', async (t) => {
  for (const [user, acr] of [
    [() => signUp(gate), ''],
    [() => signUpWith2fa(gate), 'acr_values="aal2", '],
  ]) {
    const owner = await user();
    gate.clock.advance(300);
    t.equal((await recentCall(owner.access)).outcome, '204');
    gate.clock.advance(1);
    const stale = await recentCall(owner.access);
    t.equal(stale.outcome, '401 insufficient_user_authentication');
    t.equal(
      stale.headers['www-authenticate'],
      `Bearer error="insufficient_user_authentication", ${acr}max_age="300"`,
    );
    const { access_token, ...rest } = await stepUp(gate, owner);
    t.strictSame(rest, { status: 'stepped_up', token_type: 'Bearer', expires_in: 600 });
    t.equal((await recentCall(access_token)).outcome, '204');
    const refreshed = await ok(gate.post('/refresh', { refresh_token: owner.refresh }));
    t.equal((await recentCall(refreshed.access_token)).outcome, stale.outcome);
  }
});

t.test('a remembered device logs in at aal1 and must still step up with a code', async (t) => {
  const user = await logIn(gate, await signUpWith2fa(gate), { remember_device: true });
  const login = await ok(gate.post('/login', { ...user.credentials, device_token: user.device }));
  t.hasStrict(decodeJwt(login.access_token), { acr: 'aal1', amr: ['pwd'] });
  t.match((await recentCall(login.access_token)).headers['www-authenticate'], 'acr_values="aal2"');
  const fresh = await gate.get('/verify?max_age=300', login.access_token);
  t.equal(fresh.outcome, '401 insufficient_user_authentication');

  const asked = await gate.post(
    '/step-up',
    { password: PASSWORD },
    {
      token: login.access_token,
      headers: { cookie: `stepgate_device=${user.device}` },
    },
  );
  t.equal(asked.body.status, 'challenge_required', 'neither password nor device stands in');
  const answer = { code: nextCode(gate, user), remember_device: true };
  const passed = await ok(gate.post('/challenge/totp', answer, asked.body.challenge_token));
  t.notOk(passed.refresh_token ?? passed.device_token);
  t.equal((await recentCall(passed.access_token)).outcome, '204');
  const refreshed = await ok(gate.post('/refresh', { refresh_token: login.refresh_token }));
  t.equal(decodeJwt(refreshed.access_token).acr, 'aal1');
  t.equal((await gate.get('/verify?max_age=300', refreshed.access_token)).outcome, fresh.outcome);
});

t.test('without a factor the password is asked, and it never reaches aal2', async (t) => {
  const user = await signUp(gate);
  const ask = (body) => gate.post('/step-up', body, user.access);
  t.has((await ask()).body, { code: 'invalid_request', field: 'password' });
  t.equal((await ask({ password: 'wrong' })).outcome, '422 wrong_password');
  t.equal((await ask({ password: PASSWORD, acr: 'aal2' })).outcome, '403 factor_required');
  const { action_token } = await stepUp(gate, user, PAY);
  t.equal((await redeem(user, action_token, { acr: 'aal2' })).outcome, '422 action_mismatch');
  t.has((await redeem(user, action_token)).body, { amr: ['pwd'], acr: 'aal1' });
});

t.test('an approval matches as JSON, once, and a mismatch spends nothing', async (t) => {
  const user = await signUpWith2fa(gate);
  const { action_token, ...rest } = await stepUp(gate, user, PAY);
  t.strictSame(rest, { status: 'approved', expires_in: 120 });
  for (const changes of [
    { sub: (await signUp(gate)).id },
    { action: 'Pay' },
    { details: undefined },
    { details: { ...PAY.details, amount: '50' } },
    { details: { ...PAY.details, extra: null } },
    { details: { ...PAY.details, lines: [{ a: 1 }] } },
  ]) {
    t.equal((await redeem(user, action_token, changes)).outcome, '422 action_mismatch');
  }
  const details = { lines: [{ b: null, a: 1 }], amount: 50, to: 'A' };
  t.strictSame((await redeem(user, action_token, { details, acr: 'aal1' })).body, {
    sub: user.id,
    ...PAY,
    amr: ['pwd', 'otp', 'mfa'],
    acr: 'aal2',
  });
  t.equal((await redeem(user, action_token)).outcome, '401 invalid_token');
});

t.test('details have a size limit, need an action, and hold only exact numbers', async (t) => {
  const user = await signUpWith2fa(gate);
  const headers = { 'content-type': 'application/json' };
  const ask = async (body) =>
    (await gate.post('/step-up', body, { token: user.access, headers })).body;
  const sized = (bytes) => ({ action: 'a', details: { k: 'x'.repeat(bytes - 8) } });
  t.equal((await ask(sized(4096))).status, 'challenge_required');
  t.match(await ask(sized(4097)), { field: 'details', detail: /4096 bytes/ });
  t.match(await ask({ details: {} }), { field: 'action' });
  for (const number of ['9007199254740993', '1e400']) {
    t.match(await ask(`{"action":"a","details":{"n":[${number}]}}`), { detail: /as strings/ });
  }
});

t.test('an action token lives two minutes', async (t) => {
  const user = await signUp(gate);
  const { action_token } = await stepUp(gate, user, PAY);
  gate.clock.advance(120);
  t.equal((await redeem(user, action_token)).outcome, '401 invalid_token');
});

t.test("a step-up's challenge and its action token die with their session", async (t) => {
  const user = await signUpWith2fa(gate);
  const { action_token } = await stepUp(gate, user, PAY);
  const challenge = await challengeOf(user);
  await logIn(gate, user);
  await ok(gate.post('/logout', {}, user.access));
  t.equal((await redeem(user, action_token)).outcome, '401 invalid_token');
  const late = await gate.post('/challenge/totp', { code: nextCode(gate, user) }, challenge);
  t.equal(late.outcome, '401 invalid_token');
});

t.test('the challenge of an ended or expired session cannot be used to guess', async (t) => {
  for (const end of [
    (user) => ok(gate.post('/logout', {}, user.access)),
    ({ id }) =>
      gate.sql('update stepgate.sessions set expires_at = $1 where account_id = $2', [
        gate.clock(),
        id,
      ]),
  ]) {
    const user = await signUpWith2fa(gate);
    const challenge = await challengeOf(user);
    await end(user);
    const guess = await gate.post('/challenge/totp', { code: wrongCode(gate, user) }, challenge);
    t.equal(guess.outcome, '401 invalid_token');
  }
});

t.test('of 20 redeems over two instances, one succeeds', async (t) => {
  const instances = [gate, await gate.twin()];
  const user = await signUp(gate);
  const { action_token } = await stepUp(gate, user, PAY);
  const answers = await inParallel(20, (index) =>
    instances[index % 2].post('/step-up/redeem', { sub: user.id, ...PAY }, action_token),
  );
  t.strictSame(tally(answers), { 200: 1, '401 invalid_token': 19 });
});

t.test('wrong codes at login and at step-up share one count', async (t) => {
  const user = await signUpWith2fa(gate);
  const tokens = [await challengeFor(gate, user), await challengeOf(user)];
  const outcomes = [];
  for (let index = 0; index < 7; index++) {
    const body = { code: wrongCode(gate, user) };
    outcomes.push((await gate.post('/challenge/totp', body, tokens[index % 2])).status);
  }
  t.strictSame(outcomes, [422, 422, 422, 422, 422, 429, 429]);
});

t.test('five wrong step-ups end that session and no other', async (t) => {
  for (const stolen of [await signUp(gate), await signUpWith2fa(gate)]) {
    const guess = async () =>
      stolen.secret
        ? gate.post('/challenge/totp', { code: wrongCode(gate, stolen) }, await challengeOf(stolen))
        : gate.post('/step-up', { password: 'wrong' }, stolen.access);
    for (let count = 0; count < 4; count++) await guess();
    // The owner's login clears the account's count, but not the thief's.
    const owner = await logIn(gate, stolen);
    t.equal((await gate.get('/me', stolen.access)).outcome, '200');
    t.equal((await guess()).status, 422);
    t.equal((await gate.get('/me', stolen.access)).outcome, '401 invalid_token');
    t.equal((await gate.get('/me', owner.access)).outcome, '200');
  }
});

t.test(
  'a challenge echoes what it is for, and a number that parsing would round is refused',
  async (t) => {
    const user = await signUpWith2fa(gate);
    t.hasStrict(await ok(gate.post('/step-up', PAY, user.access)), PAY);
    const sent = { token: user.access, headers: { 'content-type': 'application/json' } };
    const ask = async (n) =>
      (await gate.post('/step-up', `{"action":"a","details":{"n":${n}}}`, sent)).body;
    for (const n of ['5.00000000000000000001', '-1e-400'])
      t.has(await ask(n), { field: 'details' }, n);
    for (const n of ['5.10', '-0.0', '1E3', '0.30000000000000004', '"\\"5.00000000000000000001"']) {
      t.equal((await ask(n)).status, 'challenge_required', n);
    }
  },
);
