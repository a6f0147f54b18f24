import t from 'tap';
import { PASSWORD, SCHEDULES } from '#src/core/attempts/schedules.js';
import { inParallel, openGate, tally } from '../support/gate.ts';
import {
  challengeFor,
  codeAt,
  nextCode,
  ok,
  signUp,
  signUpWith2fa,
  wrongCode,
} from '../support/users.ts';

const gate = await openGate(t);
const answer = async (user, body) =>
  gate.post('/challenge/totp', body, await challengeFor(gate, user));
const guess = (user) => answer(user, { code: wrongCode(gate, user) });

async function repeat(count, task) {
  const answers = [];
  while (answers.length < count) answers.push(await task());
  return answers;
}

t.test('five wrong codes start a wait that grows, and a new login does not reset it', async (t) => {
  const user = await signUpWith2fa(gate);
  t.strictSame(tally(await repeat(5, () => guess(user))), { '422 invalid_code': 5 });
  for (const wait of [30, 60, 120]) {
    const refused = await answer(user, { code: codeAt(user.secret, gate.clock(), 1) });
    t.equal(refused.outcome, '429 too_many_attempts', 'even the right code waits');
    t.equal(refused.headers['retry-after'], String(wait));
    gate.clock.advance(wait);
    t.equal((await guess(user)).outcome, '422 invalid_code');
  }
  gate.clock.advance(240);
  t.equal((await answer(user, { code: nextCode(gate, user) })).outcome, '200');
  t.strictSame(tally(await repeat(5, () => guess(user))), { '422 invalid_code': 5 });
});

t.test('a wrong code leaves the challenge token good, and a right one spends it', async (t) => {
  const user = await signUpWith2fa(gate);
  const challenge = await challengeFor(gate, user);
  const send = async (code) => (await gate.post('/challenge/totp', { code }, challenge)).outcome;
  t.equal(await send(wrongCode(gate, user)), '422 invalid_code');
  t.equal(await send(nextCode(gate, user)), '200');
  t.equal(await send(nextCode(gate, user)), '401 invalid_token');
  t.equal(await send(wrongCode(gate, user)), '401 invalid_token', 'nor does it check a guess');
});

t.test('100 wrong codes lock TOTP until a recovery code clears the lock', async (t) => {
  const user = await signUpWith2fa(gate);
  const slowly = () => (gate.clock.advance(3600), guess(user));
  t.strictSame(tally(await repeat(100, slowly)), { '422 invalid_code': 100 });
  gate.clock.advance(365 * 86400);
  const locked = await answer(user, { code: nextCode(gate, user) });
  t.match(locked.body, { code: 'too_many_attempts', detail: /recovery code/ });
  t.equal((await answer(user, { recovery_code: user.recoveryCodes[0] })).outcome, '200');
  t.equal((await answer(user, { code: nextCode(gate, user) })).outcome, '200');
});

t.test('recovery codes have their own count, which never locks for good', async (t) => {
  const user = await signUpWith2fa(gate);
  const wrong = () => answer(user, { recovery_code: 'AAAA-AAAA-AAAA-AAAA' });
  t.strictSame(tally(await repeat(6, wrong)), {
    '422 invalid_code': 5,
    '429 too_many_attempts': 1,
  });
  t.equal((await answer(user, { code: nextCode(gate, user) })).outcome, '200');
  await repeat(105, () => (gate.clock.advance(900), wrong()));
  gate.clock.advance(900);
  t.equal((await answer(user, { recovery_code: user.recoveryCodes[0] })).outcome, '200');
});

t.test('a stranger is slowed, up to a cap, and cannot lock the owner out', async (t) => {
  const { credentials } = await signUp(gate);
  const stranger = (password) =>
    gate.post('/login', { ...credentials, password }, { from: '203.0.113.9' });
  await repeat(10, () => stranger('wrong'));
  const waits = await repeat(7, async () => {
    const { retry_after } = (await stranger(credentials.password)).body;
    gate.clock.advance(retry_after);
    await stranger('wrong');
    return retry_after;
  });
  t.strictSame(waits, [30, 60, 120, 240, 480, 900, 900]);
  t.equal((await gate.post('/login', credentials)).outcome, '200');
  t.equal((await stranger('wrong')).outcome, '429 too_many_attempts');
});

t.test("guesses from one of the owner's addresses are bounded, and spare the others", async (t) => {
  const { credentials } = await signUp(gate);
  const home = () => gate.post('/login', credentials, { from: '198.51.100.1' });
  await home();
  const answers = await repeat(11, () => gate.post('/login', { ...credentials, password: 'no' }));
  t.strictSame(tally(answers), { '401 invalid_credentials': 10, '429 too_many_attempts': 1 });
  t.equal((await home()).outcome, '200');
  t.equal((await gate.post('/login', credentials)).outcome, '429 too_many_attempts');
});

t.test('an address is spared no longer after 90 days, or after a new password', async (t) => {
  const from = '198.51.100.2';
  for (const forget of [
    () => gate.clock.advance(90 * 86400),
    ({ credentials, access }) => {
      const change = {
        current_password: credentials.password,
        new_password: 'fern-anvil-comet-17',
      };
      return ok(gate.post('/password', change, access));
    },
  ]) {
    const user = await signUp(gate);
    const wrong = { ...user.credentials, password: 'wrong' };
    await ok(gate.post('/login', user.credentials, { from }));
    await forget(user);
    await repeat(10, () => gate.post('/login', wrong, { from: '203.0.113.9' }));
    t.equal((await gate.post('/login', wrong, { from })).outcome, '429 too_many_attempts');
  }
});

t.test("the owner's login from a new address leaves a stranger's count as it was", async (t) => {
  const { credentials } = await signUp(gate);
  const stranger = () =>
    gate.post('/login', { ...credentials, password: 'wrong' }, { from: '203.0.113.9' });
  await repeat(9, stranger);
  await ok(gate.post('/login', credentials, { from: '198.51.100.3' }));
  t.equal((await stranger()).outcome, '401 invalid_credentials');
  t.equal((await stranger()).outcome, '429 too_many_attempts');
});

t.test('every counter of a login has the schedule that the login applies', async (t) => {
  for (const kind of ['password', 'password_known_network', 'password_device'])
    t.strictSame(SCHEDULES[kind], PASSWORD, kind);
});

t.test('a burst of right passwords does not throttle itself', async (t) => {
  const slow = await gate.twin({ PASSWORD_HASH: 'argon2id' });
  const { credentials } = await signUp(slow);
  const answers = await inParallel(30, () =>
    slow.post('/login', credentials, { from: '10.1.1.1' }),
  );
  t.strictSame(tally(answers), { 200: 30 });
});

t.test('a name with no account is answered and throttled as one with an account', async (t) => {
  const { credentials } = await signUp(gate);
  const transcript = (username) =>
    repeat(12, async () => {
      const guess = { username, password: 'wrong' };
      const { body, headers } = await gate.post('/login', guess, { from: '203.0.113.7' });
      return { body, headers: { ...headers, 'x-request-id': '', date: '' } };
    });
  const real = await transcript(credentials.username);
  t.equal(real.at(-1).body.code, 'too_many_attempts');
  t.strictSame(await transcript('nobody'), real);
});

t.test('an unknown name costs a real hash, whose password still opens nothing', async (t) => {
  const gate = await openGate(t);
  const { credentials } = await signUp(gate);
  const login = () => gate.post('/login', { ...credentials, username: 'nobody' });
  t.equal((await login()).outcome, '401 invalid_credentials');
  // The only stored hash is broken: a login that did not check it could not notice.
  await gate.sql(`update stepgate.accounts set password_hash = '$argon2id$broken'`);
  const raw = { method: 'POST', url: '/login', payload: { ...credentials, username: 'nobody' } };
  t.equal((await gate.app.inject(raw)).statusCode, 500);
});

t.test('the limit per address covers passwords and codes, and IPv6 by its /64', async (t) => {
  const limited = await gate.twin({ RATE_LIMIT_PER_MINUTE: '3' });
  const from = (address, url = '/login') => limited.post(url, {}, { from: address });
  await from('2001:db8::1');
  await from('2001:db8::2', '/signup');
  await from('2001:db8::3', '/challenge/totp');
  const refused = await from('2001:db8::4');
  t.equal(refused.outcome, '429 rate_limited');
  t.match(refused.headers['retry-after'], /^\d+$/);
  t.equal((await from('2001:db8:1::1')).outcome, '400 invalid_request');
  t.equal((await limited.get('/health', { from: '2001:db8::4' })).outcome, '200');
});
