import perfHooks from 'node:perf_hooks';
import { decodeJwt } from 'jose';
import t from 'tap';
import { ADMIN_TOKEN, inParallel, openGate, tally, verbs } from '../support/gate.ts';
import * as users from '../support/users.ts';

const { challengeFor, logIn, nextCode, ok, PASSWORD, signUp, signUpWith2fa, wrongCode } = users;

const gate = await openGate(t);
const adminOf = (gate) =>
  verbs((method, url, body) =>
    gate.call(method, `/admin${url}`, body, { token: ADMIN_TOKEN, from: '10.9.9.9' }),
  );
const admin = adminOf(gate);
const NEW = { new_password: 'fern-anvil-comet-17' };

const me = async (user) => (await gate.get('/me', user.access)).outcome;
const resetToken = (user) => users.resetTokenFor(gate, user);
const answer = async (user, challenge, code = nextCode(gate, user)) =>
  (await gate.post('/challenge/totp', { code }, challenge)).outcome;

t.test('without ADMIN_TOKEN there is no admin API', async (t) => {
  const closed = await gate.twin({ ADMIN_TOKEN: undefined });
  const headers = { authorization: `Bearer ${ADMIN_TOKEN}` };
  for (const url of ['/admin/accounts', '/admin/metrics']) {
    t.equal((await closed.app.inject({ url, headers })).statusCode, 404);
  }
  t.notMatch(Object.keys((await closed.get('/openapi.json')).body.paths).join(), '/admin');
});

t.test('accounts are created, searched as text, and paged', async (t) => {
  const admin = adminOf(await openGate(t, { ALLOW_SIGNUP: 'false' }));
  for (const username of ['Ann', 'anna', 'Joanne', '100%', 'b_b', 'bob']) {
    const created = await admin.post('/accounts', { username, password: PASSWORD, roles: ['r'] });
    t.has(created, { status: 201, body: { username, roles: ['r'], disabled: false } });
  }
  const names = async (query) => {
    const found = [];
    for (let cursor = ''; cursor !== null;) {
      const page = await ok(admin.get(`/accounts?limit=2&${query}${cursor}`));
      found.push(...page.accounts.map(({ username }) => username));
      cursor = page.next_cursor && `&cursor=${page.next_cursor}`;
    }
    return found.join();
  };
  t.equal(await names(''), 'bob,b_b,100%,Joanne,anna,Ann');
  t.equal(await names('search=ANN'), 'Joanne,anna,Ann');
  t.equal(await names('username=ANN'), 'Ann');
  t.equal(await names('username='), '');
  t.equal(await names('search=%25'), '100%');
  t.equal(await names('search=b_'), 'b_b');
  t.has((await admin.get('/accounts?email=ann')).body, { code: 'invalid_request', field: 'email' });
});

t.test('roles reach /me at once and tokens at the next refresh', async (t) => {
  const user = await signUp(gate);
  const put = (roles) => admin.put(`/accounts/${user.id}/roles`, { roles });
  t.equal((await put(['a,b'])).outcome, '400 invalid_request');
  t.equal((await put(['auditor', 'team:x'])).outcome, '204');
  t.equal((await gate.get('/verify', user.access)).headers['x-user-roles'], 'auditor,team:x');
  const { access_token } = await ok(gate.post('/refresh', { refresh_token: user.refresh }));
  t.strictSame(decodeJwt(access_token).roles, ['auditor', 'team:x']);
});

t.test(
  'a disabled account looks like a wrong password, and enabling revives nothing',
  async (t) => {
    const user = await logIn(gate, await signUpWith2fa(gate), { remember_device: true });
    const challenge = await challengeFor(gate, user);
    const login = (changes) => gate.post('/login', { ...user.credentials, ...changes });
    await ok(admin.post(`/accounts/${user.id}/disable`));
    t.strictSame((await login()).body, (await login({ password: 'wrong' })).body);
    t.equal(
      (await gate.post('/password/reset', NEW, await resetToken(user))).outcome,
      '401 invalid_token',
    );

    await ok(admin.post(`/accounts/${user.id}/enable`));
    t.equal(await me(user), '401 invalid_token');
    t.equal(await answer(user, challenge), '401 invalid_token');
    t.equal((await login({ device_token: user.device })).body.status, 'challenge_required');
  },
);

t.test('clearing the lock ends the waits for passwords and for codes', async (t) => {
  const user = await signUpWith2fa(gate, 'Locked Out');
  const challenge = await challengeFor(gate, user);
  await inParallel(5, () => answer(user, challenge, wrongCode(gate, user)));
  await inParallel(10, () => gate.post('/login', { ...user.credentials, password: 'wrong' }));
  t.equal((await gate.post('/login', user.credentials)).outcome, '429 too_many_attempts');
  await ok(admin.delete(`/accounts/${user.id}/lock`));
  t.equal(
    await answer(user, await challengeFor(gate, user), wrongCode(gate, user)),
    '422 invalid_code',
  );
});

t.test('a 2FA reset ends sessions and challenges, and the password logs in alone', async (t) => {
  const user = await signUpWith2fa(gate);
  const challenge = await challengeFor(gate, user);
  await ok(admin.delete(`/accounts/${user.id}/factors`));
  t.equal(await me(user), '401 invalid_token');
  t.equal(await answer(user, challenge), '401 invalid_token');
  t.has((await admin.get(`/accounts/${user.id}`)).body, {
    two_factor_enabled: false,
    recovery_codes_left: 0,
  });
  t.equal((await gate.post('/login', user.credentials)).body.status, 'authenticated');
});

t.test('a reset token works once, signs nobody in, and leaves 2FA and its lock', async (t) => {
  const user = await logIn(gate, await signUpWith2fa(gate), { remember_device: true });
  const challenge = await challengeFor(gate, user);
  await inParallel(5, () => answer(user, challenge, wrongCode(gate, user)));
  await inParallel(10, () => gate.post('/login', { ...user.credentials, password: 'wrong' }));
  const [token, spare] = [await resetToken(user), await resetToken(user)];

  const weak = await gate.post('/password/reset', { new_password: 'password' }, token);
  t.equal(weak.outcome, '422 weak_password');
  const answers = await inParallel(5, () => gate.post('/password/reset', NEW, token));
  t.strictSame(tally(answers), { 204: 1, '401 invalid_token': 4 });
  t.equal((await gate.post('/password/reset', NEW, spare)).outcome, '401 invalid_token');
  t.equal(await me(user), '401 invalid_token');

  const credentials = {
    ...user.credentials,
    password: NEW.new_password,
    device_token: user.device,
  };
  const next = await challengeFor(gate, { credentials });
  t.equal(await answer(user, next, '123456'), '429 too_many_attempts');
});

t.test('a reset token lives 30 minutes', async (t) => {
  const token = await resetToken(await signUp(gate));
  gate.clock.advance(1799);
  t.equal((await gate.post('/password/reset', {}, token)).outcome, '400 invalid_request');
  gate.clock.advance(1);
  t.equal((await gate.post('/password/reset', NEW, token)).outcome, '401 invalid_token');
});

t.test("each act is an event, which the user sees without the operator's address", async (t) => {
  const credentials = { username: 'carol', password: PASSWORD };
  const { id } = await ok(admin.post('/accounts', credentials));
  const user = await logIn(gate, { credentials });
  t.has((await gate.get('/events', user.access)).body.events[1], { actor: 'admin', address: null });

  await ok(admin.delete(`/accounts/${id}/sessions`));
  t.equal(await me(user), '401 invalid_token');
  await ok(admin.put(`/accounts/${id}/roles`, { roles: [] }));
  for (const path of ['/disable', '/enable', '/password-reset'])
    await ok(admin.post(`/accounts/${id}${path}`));
  for (const path of ['/lock', '/factors', '']) await ok(admin.delete(`/accounts/${id}${path}`));
  t.equal((await admin.get(`/accounts/${id}`)).outcome, '404 not_found');
  t.equal((await admin.post(`/accounts/${id}/enable`)).outcome, '404 not_found');

  const { events } = await ok(admin.get(`/events?account_id=${id}`));
  const acts = events.filter(({ actor, address }) => actor === 'admin' && address === '10.9.9.9');
  t.equal(
    acts
      .map(({ type }) => type)
      .reverse()
      .join(' '),
    'account_created session_ended roles_changed account_disabled account_enabled ' +
      'password_reset_issued lock_cleared two_factor_reset account_deleted',
  );
});

t.test('metrics count by route and error code, never by what a caller typed', async (t) => {
  const gate = await openGate(t);
  await gate.post('/login', { username: 'typed', password: 'typed' });
  await gate.get('/typed');
  await gate.delete('/sessions/typed');
  const text = String((await gate.get('/admin/metrics', ADMIN_TOKEN)).body);
  t.match(text, 'stepgate_problems_total{route="/login",code="invalid_credentials"} 1');
  t.match(text, '_seconds_count{method="DELETE",route="/sessions/:id",status="401"} 1');
  t.match(text, 'process_resident_memory_bytes');
  t.notMatch(text, 'typed');
});

t.test('a second app has its own counts, and starts no timer that would outlive it', async (t) => {
  await gate.get('/nowhere');
  const monitors = t.capture(perfHooks, 'monitorEventLoopDelay', perfHooks.monitorEventLoopDelay);
  const second = await gate.twin();
  const text = String((await second.get('/admin/metrics', ADMIN_TOKEN)).body);
  t.strictSame(monitors(), []);
  t.match(text, 'nodejs_eventloop_lag_p99_seconds');
  t.notMatch(text, 'not_found');
});

t.test('a request id is in the answer and the log, and an odd one is replaced', async (t) => {
  for (const [sent, expected] of [
    ['trace-1', /^trace-1$/],
    ['"}{ x', /^[\da-f-]{36}$/],
  ]) {
    const { headers } = await gate.get('/me', { headers: { 'x-request-id': sent } });
    t.match(headers['x-request-id'], expected);
    const line = { request_id: headers['x-request-id'], route: '/me', code: 'invalid_token' };
    t.has(JSON.parse(gate.log.at(-1)), line);
  }
});

t.test('a reset token names the stored account, which a lookalike also finds', async (t) => {
  await signUp(gate, 'mike@gmail.example');
  const found = await ok(
    gate.get(`/admin/accounts?username=${encodeURIComponent('mike@gmaıl.example')}`, ADMIN_TOKEN),
  );
  const reset = await ok(
    gate.post(`/admin/accounts/${found.accounts[0].id}/password-reset`, {}, ADMIN_TOKEN),
  );
  t.equal(reset.username, 'mike@gmail.example');
});
