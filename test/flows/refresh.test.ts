import { decodeJwt } from 'jose';
import t from 'tap';
import { dump } from '../support/database.ts';
import { inParallel, openGate } from '../support/gate.ts';
import { logIn, ok, PASSWORD, signUp, signUpWith2fa } from '../support/users.ts';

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

t.test('an unexpired access token is refused once its session has expired', async (t) => {
  const user = await signUp(gate);
  const expire = 'update stepgate.sessions set expires_at = $2 where account_id = $1';
  await gate.sql(expire, [user.id, gate.clock()]);
  for (const route of ['/me', '/verify'])
    t.equal((await gate.get(route, user.access)).outcome, '401 invalid_token', route);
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

const ATTEMPT = 'an-attempt-0123456789';
const attempt = (refresh_token, attempt_id, from) =>
  gate.post('/refresh', { refresh_token, attempt_id }, { from });

t.test('the same attempt gets the same successor at any age, until that is used', async (t) => {
  const user = await signUp(gate);
  const next = await ok(attempt(user.refresh, ATTEMPT));
  gate.clock.advance(10 * DAY);
  const again = await ok(attempt(user.refresh, ATTEMPT, '203.0.113.9'));
  t.equal(again.refresh_token, next.refresh_token);
  t.notMatch(await dump(gate.env.DATABASE_URL), /an-attempt|refresh_token_repeated/);
  const last = await ok(attempt(next.refresh_token, ATTEMPT));
  t.equal((await attempt(user.refresh, ATTEMPT)).outcome, '401 invalid_token');
  t.equal((await refresh(last.refresh_token)).outcome, '401 invalid_token');
  t.has((await attempt(user.refresh, 'short')).body, { field: 'attempt_id' });
});

t.test('another attempt, or none, follows the grace', async (t) => {
  for (const [first, second] of [[ATTEMPT, `${ATTEMPT}x`], [ATTEMPT], [undefined, ATTEMPT]]) {
    const user = await signUp(gate);
    await ok(attempt(user.refresh, first));
    t.equal((await attempt(user.refresh, second)).outcome, '200');
    gate.clock.advance(61);
    t.equal((await attempt(user.refresh, second)).outcome, '401 invalid_token');
  }
});

t.test(
  'a copy that follows from another network is recorded, and does not survive a clean-up',
  async (t) => {
    const change = { current_password: PASSWORD, new_password: 'fern-anvil-comet-17' };
    for (const cleanUp of [
      (token) => gate.post('/password', change, token),
      (token) => gate.delete('/sessions', token),
    ]) {
      for (const [from, events, outcome] of [
        ['2001:db8:1::2', 0, '200'],
        ['203.0.113.9', 1, '401 invalid_token'],
      ]) {
        const user = await signUp(gate);
        await ok(attempt(user.refresh, ATTEMPT, '2001:db8:1::1'));
        gate.clock.advance(30);
        const [copy] = await inParallel(3, () => ok(attempt(user.refresh, undefined, from)));
        const seen = (await ok(gate.get('/events', user.access))).events;
        t.equal(seen.filter(({ type }) => type === 'refresh_token_repeated').length, events);
        await ok(cleanUp(user.access));
        t.equal((await refresh(copy.refresh_token)).outcome, outcome);
      }
    }
  },
);
