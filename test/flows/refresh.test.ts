import { decodeJwt } from 'jose';
import t from 'tap';
import { openGate } from '../support/gate.ts';
import { logIn, ok, signUp, signUpWith2fa } from '../support/users.ts';

const DAY = 86400;
const gate = await openGate(t);
const refresh = (refresh_token, instance = gate) => instance.post('/refresh', { refresh_token });

t.test('a repeat within the grace gets the same successor; a later one ends it all', async (t) => {
  const user = await signUp(gate);
  const next = await ok(refresh(user.refresh));
  t.not(next.refresh_token, user.refresh);
  gate.clock.advance(60);
  t.equal((await ok(refresh(user.refresh))).refresh_token, next.refresh_token);
  gate.clock.advance(1);
  t.equal((await refresh(user.refresh)).outcome, '401 invalid_token');
  t.equal((await refresh(next.refresh_token)).outcome, '401 invalid_token');
  t.equal((await gate.get('/me', next.access_token)).outcome, '401 invalid_token');
});

t.test('a slow tab two tokens behind joins the chain at its head', async (t) => {
  const user = await signUp(gate);
  const head = await ok(refresh((await ok(refresh(user.refresh))).refresh_token));
  t.equal((await ok(refresh(user.refresh))).refresh_token, head.refresh_token);
});

t.test('REFRESH_GRACE=0 forgives no repeat', async (t) => {
  const strict = await gate.twin({ REFRESH_GRACE: '0' });
  const user = await signUp(strict);
  await ok(refresh(user.refresh, strict));
  t.equal((await refresh(user.refresh, strict)).outcome, '401 invalid_token');
});

t.test('an altered refresh token is refused and ends nothing', async (t) => {
  const user = await signUp(gate);
  for (const index of [0, 42, 63]) {
    const altered = [...user.refresh].with(index, user.refresh[index] === 'A' ? 'B' : 'A').join('');
    t.equal((await refresh(altered)).outcome, '401 invalid_token');
  }
  t.equal((await refresh(user.refresh)).outcome, '200');
});

t.test('refreshing never improves auth_time, amr or acr', async (t) => {
  for (const user of [await signUp(gate), await signUpWith2fa(gate)]) {
    const { auth_time, amr, acr, sid } = decodeJwt(user.access);
    gate.clock.advance(1000);
    const { access_token } = await ok(refresh(user.refresh));
    t.hasStrict(decodeJwt(access_token), { auth_time, amr, acr, sid });
  }
});

t.test('a session lasts 14 days idle and 30 days in all', async (t) => {
  const [idle, busy] = [await signUp(gate), await signUp(gate)];
  gate.clock.advance(14 * DAY - 1);
  let token = (await ok(refresh(busy.refresh))).refresh_token;
  gate.clock.advance(1);
  t.equal((await refresh(idle.refresh)).outcome, '401 invalid_token');
  for (const seconds of [8 * DAY, 8 * DAY - 1]) {
    gate.clock.advance(seconds);
    token = (await ok(refresh(token))).refresh_token;
  }
  const last = await ok(refresh(token));
  gate.clock.advance(1);
  t.equal((await refresh(token)).outcome, '401 invalid_token', 'the grace does not outlast it');
  t.equal((await refresh(last.refresh_token)).outcome, '401 invalid_token');
  t.equal((await gate.get('/me', last.access_token)).outcome, '401 invalid_token');
});

t.test('logout ends that session alone, at once, on every instance', async (t) => {
  const twin = await gate.twin();
  const user = await signUp(gate);
  const other = await logIn(gate, user);
  t.equal((await twin.get('/me', user.access)).outcome, '200');
  t.equal((await gate.post('/logout', { refresh_token: user.refresh })).outcome, '204');
  t.equal((await twin.get('/me', user.access)).outcome, '401 invalid_token');
  t.equal((await refresh(user.refresh, twin)).outcome, '401 invalid_token');
  t.equal((await twin.get('/me', other.access)).outcome, '200');
  t.equal((await gate.post('/logout', undefined, user.access)).outcome, '204', 'twice is fine');
});

t.test('the 101st session ends the one least recently used', async (t) => {
  const first = await signUp(gate);
  const second = await logIn(gate, first);
  gate.clock.advance(1);
  await ok(refresh(first.refresh));
  for (let count = 2; count < 100; count++) await logIn(gate, first);
  t.equal((await gate.get('/me', second.access)).outcome, '200');
  await logIn(gate, first);
  t.equal((await gate.get('/me', second.access)).outcome, '401 invalid_token');
  t.equal((await gate.get('/me', first.access)).outcome, '200');
});

t.test('a session that outlived the disabling of its account gets no token', async (t) => {
  const user = await signUp(gate);
  await gate.sql('update stepgate.accounts set disabled = true where id = $1', [user.id]);
  t.equal((await refresh(user.refresh)).outcome, '401 invalid_token');
});
