import { decodeJwt } from 'jose';
import t from 'tap';
import { dump } from '../support/database.ts';
import { openGate, tally } from '../support/gate.ts';
import { pauseAt } from '../support/locks.ts';
import { openGateWithRoutes } from '../support/routes.ts';
import * as users from '../support/users.ts';

const { challengeFor, logIn, nextCode, ok, PASSWORD, signUp, signUpWith2fa, stepUp } = users;

const { gate, routes } = await openGateWithRoutes(t);
const CHANGE = { current_password: PASSWORD, new_password: 'fern-anvil-comet-17' };
const me = async (user) => (await gate.get('/me', user.access)).outcome;
const remembered = async () => logIn(gate, await signUpWith2fa(gate), { remember_device: true });
const deviceLogin = async (user, changes) =>
  (await gate.post('/login', { ...user.credentials, device_token: user.device, ...changes })).body;

t.test('a new password ends other sessions, all devices and every private JWT', async (t) => {
  const elsewhere = await remembered();
  const user = await logIn(gate, elsewhere);
  const challenge = await challengeFor(gate, user);
  const { action_token } = await stepUp(gate, user, { action: 'pay' });
  const pending = await ok(gate.post('/factors/totp', {}, user.access));
  t.equal((await gate.post('/password', CHANGE, user.access)).outcome, '204');

  t.equal((await gate.get(`/factors/${pending.id}/qr`, user.access)).outcome, '404 not_found');
  t.equal(await me(user), '200');
  t.equal(await me(elsewhere), '401 invalid_token');
  const late = await gate.post('/challenge/totp', { code: nextCode(gate, user) }, challenge);
  t.equal(late.outcome, '401 invalid_token');
  const redeemed = await gate.post(
    '/step-up/redeem',
    { sub: user.id, action: 'pay' },
    action_token,
  );
  t.equal(redeemed.outcome, '401 invalid_token');
  t.equal((await deviceLogin(elsewhere)).code, 'invalid_credentials');
  const password = CHANGE.new_password;
  t.equal((await deviceLogin(elsewhere, { password })).status, 'challenge_required');
});

t.test('changing the password takes the current one, on a bounded count', async (t) => {
  const user = await signUp(gate);
  const change = (body) => gate.post('/password', { ...CHANGE, ...body }, user.access);
  t.equal((await change({ new_password: 'password' })).outcome, '422 weak_password');
  const answers = [];
  while (answers.length < 11) answers.push(await change({ current_password: 'wrong' }));
  t.strictSame(tally(answers), { '422 wrong_password': 10, '429 too_many_attempts': 1 });
  t.equal((await gate.post('/login', user.credentials)).outcome, '200');
});

t.test('a login under way neither outlives nor undoes a change of password', async (t) => {
  const user = await signUp(gate);
  const rehashing = await gate.twin({ PASSWORD_HASH: 'bcrypt' });
  const pause = await pauseAt(gate, 'devices');
  const changing = gate.post('/password', CHANGE, user.access);
  await pause.reached(1);
  const login = rehashing.post('/login', user.credentials);
  await pause.reached(2);
  await pause.release();
  t.equal((await changing).outcome, '204');
  t.equal((await login).outcome, '401 invalid_credentials');
  const next = { ...user.credentials, password: CHANGE.new_password };
  t.equal((await gate.post('/login', next)).outcome, '200');
});

t.test('deleting the account leaves only its events, and frees the name', async (t) => {
  const user = await remembered();
  t.equal((await gate.delete('/me', user.access)).outcome, '204');
  t.equal(await me(user), '401 invalid_token');
  t.equal((await deviceLogin(user)).code, 'invalid_credentials');
  const rows = (await dump(gate.env.DATABASE_URL)).split('\n');
  const events = await gate.sql('select from stepgate.events where account_id = $1', [user.id]);
  t.equal(rows.filter((row) => row.includes(user.id)).length, events.length);
  t.notMatch(rows.join(), user.credentials.username);
  t.not((await signUp(gate, user.credentials.username)).id, user.id);
});

t.test('sessions show where and when they were last used, and can be ended', async (t) => {
  const first = await signUp(gate);
  const [second, third] = [await logIn(gate, first), await logIn(gate, first)];
  const created_at = gate.clock().toISOString();
  gate.clock.advance(5);
  const from = { from: '2001:db8::7', headers: { 'user-agent': 'Phone <b>"1"' } };
  await ok(gate.post('/refresh', { refresh_token: second.refresh }, from));

  const page = (await gate.get('/sessions?limit=2', first.access)).body;
  const id = decodeJwt(second.access).sid;
  t.has(page.sessions[1], {
    id,
    address: '2001:db8::7',
    user_agent: 'Phone <b>"1"',
    created_at,
    last_used_at: gate.clock().toISOString(),
    current: false,
  });
  const rest = (await gate.get(`/sessions?cursor=${page.next_cursor}`, first.access)).body;
  t.has(rest, { sessions: { length: 1, 0: { current: true } }, next_cursor: null });

  t.equal((await gate.delete(`/sessions/${id}`, first.access)).outcome, '204');
  t.strictSame([await me(second), await me(third)], ['401 invalid_token', '200']);
  t.equal((await gate.delete('/sessions', first.access)).outcome, '204');
  t.strictSame([await me(first), await me(third)], ['200', '401 invalid_token']);
  for (const query of ['limit=0', 'limit=101', 'limit=Infinity', 'cursor=x']) {
    const { body } = await gate.get(`/sessions?${query}`, first.access);
    t.has(body, { code: 'invalid_request', field: query.split('=')[0] });
  }
});

t.test('a device skips the challenge of its own account until it is forgotten', async (t) => {
  const user = await remembered();
  t.equal((await deviceLogin(user)).status, 'authenticated');
  t.equal((await deviceLogin(user, { password: 'wrong' })).code, 'invalid_credentials');
  t.equal((await deviceLogin({ ...user, device: 'A'.repeat(43) })).status, 'challenge_required');
  const other = await signUpWith2fa(gate);
  t.equal((await deviceLogin({ ...other, device: user.device })).status, 'challenge_required');

  const [{ id }] = (await gate.get('/devices', user.access)).body.devices;
  t.equal((await gate.delete(`/devices/${id}`, user.access)).outcome, '204');
  t.equal((await deviceLogin(user)).status, 'challenge_required');

  const again = await logIn(gate, user, { remember_device: true });
  t.equal((await gate.delete('/devices', again.access)).outcome, '204');
  t.equal((await deviceLogin(again)).status, 'challenge_required');
});

t.test('a device is remembered for 30 days, used or not', async (t) => {
  const user = await remembered();
  gate.clock.advance(30 * 86400 - 1);
  t.equal((await deviceLogin(user)).status, 'authenticated');
  gate.clock.advance(1);
  t.equal((await deviceLogin(user)).status, 'challenge_required');
});

t.test('the 21st device ends the one least recently used', async (t) => {
  const first = await remembered();
  const second = await logIn(gate, first, { remember_device: true });
  for (let count = 2; count < 21; count++) await logIn(gate, first, { remember_device: true });
  t.equal((await deviceLogin(first)).status, 'challenge_required');
  t.equal((await deviceLogin(second)).status, 'authenticated');
});

t.test("the events tell the account's story, newest first", async (t) => {
  const user = await remembered();
  await gate.post('/login', { ...user.credentials, password: 'wrong' }, { from: '203.0.113.9' });
  await gate.post('/challenge/totp', { recovery_code: 'x' }, await challengeFor(gate, user));
  const { action_token } = await stepUp(gate, user, { action: 'pay' });
  await ok(gate.post('/step-up/redeem', { sub: user.id, action: 'pay' }, action_token));
  await stepUp(gate, user);
  await ok(gate.post('/recovery-codes', {}, user.access));
  await ok(gate.delete('/devices', user.access));
  await ok(gate.delete('/sessions', user.access));
  await ok(gate.post('/password', CHANGE, user.access));
  await ok(gate.delete(`/factors/${user.factorId}`, user.access));

  const { events } = (await gate.get('/events', user.access)).body;
  t.equal(
    events
      .map(({ type }) => type)
      .reverse()
      .join(' '),
    'account_created factor_added login_succeeded device_remembered login_failed challenge_failed ' +
      'action_approved action_redeemed stepped_up recovery_codes_replaced device_forgotten ' +
      'session_ended password_changed factor_removed',
  );
  t.has(events.at(-5), { type: 'login_failed', address: '203.0.113.9', actor: 'user' });
});

t.test('a change whose event cannot be written does not happen', async (t) => {
  const gate = await openGate(t);
  const user = await logIn(gate, await signUpWith2fa(gate), { remember_device: true });
  await gate.sql('alter table stepgate.events add check (false) not valid');
  const before = await dump(gate.env.DATABASE_URL);
  for (const [method, url, payload] of [
    ['POST', '/signup', { username: 'new', password: PASSWORD }],
    ['POST', '/password', CHANGE],
    ['POST', '/recovery-codes'],
    ['POST', '/logout'],
    ['DELETE', '/sessions'],
    ['DELETE', '/devices'],
    ['DELETE', `/factors/${user.factorId}`],
    ['DELETE', '/me'],
  ]) {
    const headers = { authorization: `Bearer ${user.access}` };
    t.equal((await gate.app.inject({ method, url, payload, headers })).statusCode, 500, url);
    t.equal(await dump(gate.env.DATABASE_URL), before, url);
  }
});

t.test("no route shows or changes another account's things", async (t) => {
  const victim = await remembered();
  await ok(gate.post('/factors/totp', {}, victim.access));
  const owned = await gate.sql(
    ['sessions', 'devices', 'factors']
      .map((table) => `select id from stepgate.${table} where account_id = $1`)
      .join(' union all '),
    [victim.id],
  );
  const ids = [victim.id, ...owned.map(({ id }) => id)];
  const rowsOfVictim = async () =>
    (await dump(gate.env.DATABASE_URL)).split('\n').filter((row) => row.includes(victim.id));
  const before = await rowsOfVictim();
  t.equal(ids.length, 6);

  let access;
  for (const { method, url, name, example } of routes.filter(({ schema }) => schema.operationId)) {
    if (method === 'HEAD') continue;
    access ??= (await signUpWith2fa(gate)).access;
    for (const id of url.includes(':') ? ids : [undefined]) {
      const answer = await gate.call(method, url.replace(/:\w+/g, id), example, access);
      const shown = ids.filter((each) => JSON.stringify(answer).includes(each));
      const refused = !id || [403, 404].includes(answer.status);
      t.ok(refused && shown.length === 0, `${name}: ${answer.outcome}`);
    }
    // Admin routes refuse this caller. Any other write may have changed the caller's own account.
    if (method !== 'GET' && !url.startsWith('/admin')) access = undefined;
  }
  t.strictSame(await rowsOfVictim(), before);
});
