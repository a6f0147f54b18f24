import t from 'tap';
import { newDatabase } from '../support/database.ts';
import { inParallel, openGate, tally } from '../support/gate.ts';
import { pauseAt } from '../support/locks.ts';
import * as users from '../support/users.ts';

const { challengeFor, codeAt, nextCode, ok, PASSWORD, signUp, signUpWith2fa, wrongCode } = users;

const cheap = await openGate(t);
// A hash at its real cost keeps each request open long enough for the others to overlap it.
const gate = await cheap.twin({ PASSWORD_HASH: 'argon2id' });
const instances = [gate, await gate.twin()];
const either = (index) => instances[index % 2];

const sessionsOf = async (user) =>
  (await gate.sql('select from stepgate.sessions where account_id = $1', [user.id])).length;

for (const field of ['code', 'recovery_code']) {
  t.test(`50 requests with one ${field} give one success`, async (t) => {
    // The race is in the second step, which checks no password.
    const user = await signUpWith2fa(cheap);
    const challenges = await inParallel(50, () => challengeFor(cheap, user));
    const body = { [field]: field === 'code' ? nextCode(gate, user) : user.recoveryCodes[0] };
    const answers = await inParallel(50, (index) =>
      either(index).post('/challenge/totp', body, challenges[index]),
    );
    const { 200: successes, ...refusals } = tally(answers);
    t.equal(successes, 1);
    t.ok(refusals['422 code_already_used'], 'others got as far as the conditional write');
    t.match(Object.keys(refusals).join(), /^((422 code_already_used|429 too_many_attempts),?)+$/);
    t.equal(await sessionsOf(user), 2);
  });
}

t.test('one challenge token gives one session, and the losers keep their codes', async (t) => {
  const user = await signUpWith2fa(gate);
  const challenge = await challengeFor(gate, user);
  const pause = await pauseAt(gate, 'spent_tokens');
  const racing = inParallel(5, (index) =>
    either(index).post('/challenge/totp', { recovery_code: user.recoveryCodes[index] }, challenge),
  );
  await pause.reached(5);
  await pause.release();
  t.strictSame(tally(await racing), { 200: 1, '401 invalid_token': 4 });
  t.equal(await sessionsOf(user), 2);
  t.equal((await gate.get('/me', user.access)).body.recovery_codes_left, 9);
});

t.test('of 50 wrong codes, 5 are checked', async (t) => {
  const user = await signUpWith2fa(gate);
  const challenge = await challengeFor(gate, user);
  const body = { code: wrongCode(gate, user) };
  const answers = await inParallel(50, (i) => either(i).post('/challenge/totp', body, challenge));
  t.strictSame(tally(answers), { '422 invalid_code': 5, '429 too_many_attempts': 45 });
});

t.test('of 50 wrong passwords from 50 addresses, 10 are checked', async (t) => {
  const { credentials } = await signUp(gate);
  const answers = await inParallel(50, (index) =>
    either(index).post('/login', { ...credentials, password: 'no' }, { from: `10.0.0.${index}` }),
  );
  t.strictSame(tally(answers), { '401 invalid_credentials': 10, '429 too_many_attempts': 40 });
});

t.test('20 signups of one name give one account', async (t) => {
  const answers = await inParallel(20, (index) =>
    either(index).post('/signup', { username: index % 3 ? 'Zoë' : ' ZOË', password: PASSWORD }),
  );
  t.strictSame(tally(answers), { 201: 1, '409 username_taken': 19 });
});

t.test('20 refreshes with one token get one successor', async (t) => {
  const { refresh } = await signUp(gate);
  const answers = await inParallel(20, (i) =>
    ok(either(i).post('/refresh', { refresh_token: refresh })),
  );
  const successors = new Set(answers.map((body) => body.refresh_token));
  t.equal(successors.size, 1);
  t.notOk(successors.has(refresh));
});

t.test('two first factors confirmed at once give one factor and one set of codes', async (t) => {
  const user = await signUp(gate);
  const pending = await inParallel(2, () => ok(gate.post('/factors/totp', {}, user.access)));
  const answers = await inParallel(2, (index) => {
    const { id, secret } = pending[index];
    const body = { code: codeAt(secret, gate.clock()) };
    return either(index).post(`/factors/${id}/confirm`, body, user.access);
  });
  const winners = answers.filter(({ status }) => status === 200);
  t.equal(winners.length, 1);
  t.equal((await gate.get('/factors', winners[0].body.access_token)).body.factors.length, 1);
});

t.test('a password login under way while 2FA is turned on yields no session', async (t) => {
  const user = await signUp(gate);
  const { id, secret } = await ok(gate.post('/factors/totp', {}, user.access));
  // The confirmation holds the account and waits. The login reads "no factor", then queues.
  const pause = await pauseAt(gate, 'factors');
  const code = codeAt(secret, gate.clock());
  const confirming = gate.post(`/factors/${id}/confirm`, { code }, user.access);
  await pause.reached(1);
  const login = instances[1].post('/login', user.credentials);
  await pause.reached(2);
  await pause.release();
  t.equal((await confirming).outcome, '200');
  t.equal((await login).outcome, '401 invalid_credentials');
  t.equal(await sessionsOf(user), 1);
});

t.test('instances that start at once on an empty database share their keys', async (t) => {
  const DATABASE_URL = await newDatabase(t);
  const started = await inParallel(3, () => openGate(t, { DATABASE_URL }));
  const sets = await Promise.all(started.map((each) => ok(each.get('/.well-known/jwks.json'))));
  t.equal(sets[0].keys.length, 1);
  t.strictSame(sets, [sets[0], sets[0], sets[0]]);
  t.equal((await started[1].get('/me', (await signUp(started[0])).access)).outcome, '200');
});

t.test('a code sent while the password is being changed yields no session', async (t) => {
  const user = await signUpWith2fa(gate);
  const challenge = await challengeFor(gate, user);
  const pause = await pauseAt(gate, 'devices');
  const change = { current_password: PASSWORD, new_password: 'fern-anvil-comet-17' };
  const changing = gate.post('/password', change, user.access);
  await pause.reached(1);
  const login = instances[1].post('/challenge/totp', { code: nextCode(gate, user) }, challenge);
  await pause.reached(2);
  await pause.release();
  t.equal((await changing).outcome, '204');
  t.equal((await login).outcome, '401 invalid_token');
  t.equal(await sessionsOf(user), 1);
});

t.test('a change under way does not happen once its session has logged out', async (t) => {
  const user = await signUp(gate);
  const pause = await pauseAt(gate, 'accounts');
  const deleting = gate.delete('/me', user.access);
  await pause.reached(1);
  await ok(instances[1].post('/logout', {}, user.access));
  await pause.release();
  t.equal((await deleting).outcome, '401 invalid_token');
  t.equal((await gate.post('/login', user.credentials)).outcome, '200');
});

t.test('a later factor confirmed twice at once is confirmed once', async (t) => {
  const user = await signUpWith2fa(gate);
  const { id, secret } = await ok(gate.post('/factors/totp', {}, user.access));
  const body = { code: codeAt(secret, gate.clock()) };
  const pause = await pauseAt(gate, 'accounts');
  const racing = inParallel(2, (i) => either(i).post(`/factors/${id}/confirm`, body, user.access));
  await pause.reached(2);
  await pause.release();
  t.strictSame(tally(await racing), { 200: 1, '404 not_found': 1 });
});
