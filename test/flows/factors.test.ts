import { decodeJwt } from 'jose';
import t from 'tap';
import { openGate } from '../support/gate.ts';
import * as users from '../support/users.ts';

const { addTotp, challengeFor, codeAt, logIn, nextCode, ok, signUp, signUpWith2fa } = users;

const gate = await openGate(t);
const answer = async (user, body) =>
  gate.post('/challenge/totp', body, await challengeFor(gate, user));
const confirm = ({ id, secret }, token) =>
  gate.post(`/factors/${id}/confirm`, { code: codeAt(secret, gate.clock()) }, token);

t.test('the first factor ends every session and every other pending factor', async (t) => {
  const here = await signUp(gate);
  const elsewhere = await logIn(gate, here);
  const abandoned = await ok(gate.post('/factors/totp', {}, here.access));
  const user = await addTotp(gate, here);
  for (const old of [here, elsewhere]) {
    t.equal((await gate.get('/me', old.access)).outcome, '401 invalid_token');
    const refreshed = await gate.post('/refresh', { refresh_token: old.refresh });
    t.equal(refreshed.outcome, '401 invalid_token');
  }
  t.equal((await confirm(abandoned, user.access)).outcome, '404 not_found');
  t.equal(decodeJwt(user.access).acr, 'aal2');
});

t.test('an abandoned enrollment leaves the old authenticator working, alone', async (t) => {
  const user = await signUpWith2fa(gate);
  const pending = await ok(gate.post('/factors/totp', {}, user.access));
  t.equal((await answer(user, { code: nextCode(gate, pending) })).outcome, '422 invalid_code');
  t.equal((await answer(user, { code: nextCode(gate, user) })).outcome, '200');
  t.equal((await gate.get('/factors', user.access)).body.factors.length, 1);
});

t.test('a pending factor exists only for the session that began it, for 10 minutes', async (t) => {
  const patient = await gate.twin({ STEP_UP_MAX_AGE: '9999', ACCESS_TOKEN_TTL: '9999' });
  const user = await signUp(patient);
  const other = await logIn(gate, user);
  const pending = await ok(gate.post('/factors/totp', {}, user.access));
  const qr = `/factors/${pending.id}/qr`;
  t.equal((await gate.get(qr, other.access)).outcome, '404 not_found');
  t.equal((await confirm(pending, other.access)).outcome, '404 not_found');
  t.equal((await gate.delete(`/factors/${pending.id}`, other.access)).outcome, '404 not_found');
  gate.clock.advance(599);
  t.equal((await patient.get(qr, user.access)).outcome, '200');
  gate.clock.advance(1);
  t.equal((await patient.get(qr, user.access)).outcome, '404 not_found');
});

t.test('only the newest 10 pending factors are kept', async (t) => {
  const { access } = await signUp(gate);
  const pending = [];
  while (pending.length < 11) pending.push(await ok(gate.post('/factors/totp', {}, access)));
  t.equal((await confirm(pending[0], access)).outcome, '404 not_found');
  t.equal((await confirm(pending[1], access)).outcome, '200');
});

t.test('a wrong code confirms nothing, and a confirmed secret is never shown again', async (t) => {
  const { access } = await signUp(gate);
  const pending = await ok(gate.post('/factors/totp', { name: 'Tablet' }, access));
  const wrong = { code: users.wrongCode(gate, pending) };
  const refused = await gate.post(`/factors/${pending.id}/confirm`, wrong, access);
  t.equal(refused.outcome, '422 invalid_code');
  t.equal((await gate.get('/me', access)).body.two_factor_enabled, false);

  const { access_token } = await ok(confirm(pending, access));
  t.equal((await gate.get(`/factors/${pending.id}/qr`, access_token)).outcome, '404 not_found');
  const now = gate.clock().toISOString();
  t.strictSame((await gate.get('/factors', access_token)).body.factors, [
    { id: pending.id, type: 'totp', name: 'Tablet', created_at: now, last_used_at: now },
  ]);
});

t.test('an account has up to 10 authenticators, and each logs in', async (t) => {
  const user = await signUpWith2fa(gate);
  const early = await ok(gate.post('/factors/totp', {}, user.access));
  let last;
  for (let count = 1; count < 10; count++) last = await addTotp(gate, user);
  t.equal((await gate.post('/factors/totp', {}, user.access)).outcome, '409 limit_reached');
  t.equal((await confirm(early, user.access)).outcome, '409 limit_reached');
  t.equal((await answer(user, { code: nextCode(gate, user) })).outcome, '200');
  t.equal((await answer(user, { code: nextCode(gate, last) })).outcome, '200');
});

t.test('with the phone lost, a recovery code logs in and replaces it', async (t) => {
  const user = await signUpWith2fa(gate);
  const { access_token } = await ok(answer(user, { recovery_code: user.recoveryCodes[0] }));
  const renewed = await addTotp(gate, { ...user, access: access_token });
  t.equal((await gate.delete(`/factors/${user.factorId}`, access_token)).outcome, '204');
  t.equal((await answer(user, { code: nextCode(gate, user) })).outcome, '422 invalid_code');
  t.equal((await answer(user, { code: nextCode(gate, renewed) })).outcome, '200');
});

t.test('the last factor takes recovery codes and devices with it', async (t) => {
  const user = await logIn(gate, await signUpWith2fa(gate), { remember_device: true });
  await ok(gate.delete(`/factors/${user.factorId}`, user.access));
  const { body } = await gate.get('/me', user.access);
  t.has(body, { two_factor_enabled: false, recovery_codes_left: 0 });
  t.strictSame(await gate.sql('select from stepgate.devices where account_id = $1', [user.id]), []);
  t.equal((await gate.post('/recovery-codes', {}, user.access)).outcome, '403 factor_required');
  t.equal((await gate.post('/login', user.credentials)).body.status, 'authenticated');
});

t.test('a recovery code works once, however it is typed', async (t) => {
  const user = await signUpWith2fa(gate);
  const [first, second, third] = user.recoveryCodes;
  t.match(first, /^([0-9A-Z]{4}-){3}[0-9A-Z]{4}$/);
  const wide = third.replace(/./g, (c) => String.fromCharCode(c.charCodeAt(0) + 0xfee0));
  for (const typed of [first.toLowerCase(), ` ${second.replaceAll('-', ' ')} `, wide]) {
    t.equal((await answer(user, { recovery_code: typed })).outcome, '200', typed);
  }
  t.equal((await answer(user, { recovery_code: first })).outcome, '422 code_already_used');
  t.equal((await gate.get('/me', user.access)).body.recovery_codes_left, 7);
});

t.test("new recovery codes kill the old, and another account's are worthless", async (t) => {
  const [user, other] = [await signUpWith2fa(gate), await signUpWith2fa(gate)];
  const { recovery_codes } = await ok(gate.post('/recovery-codes', undefined, user.access));
  for (const recovery_code of [user.recoveryCodes[0], other.recoveryCodes[0]]) {
    t.equal((await answer(user, { recovery_code })).outcome, '422 invalid_code');
  }
  t.equal((await answer(user, { recovery_code: recovery_codes[9] })).outcome, '200');
});
