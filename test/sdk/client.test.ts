import Fastify from 'fastify';
import { createClient, StepgateError } from 'stepgate/client';
import guard from 'stepgate/guard';
import t from 'tap';
import { openClient } from '../support/client.ts';
import { inParallel } from '../support/gate.ts';
import { listen, openListeningGate } from '../support/listen.ts';
import { codeAt, nextCode, PASSWORD, signUp, signUpWith2fa, wrongCode } from '../support/users.ts';

const gate = await openListeningGate(t);
const app = await Fastify().register(guard, { issuer: gate.url, clock: gate.clock });
app.post('/recent', { preHandler: app.needs({ maxAge: 60 }) }, ({ body }) => body ?? 'done');
app.post(
  '/pay',
  { preHandler: app.needs({ action: 'pay', details: ({ body }) => body }) },
  ({ body }) => body,
);
app.get('/never', (_, reply) =>
  reply
    .code(401)
    .header('www-authenticate', 'Bearer error="insufficient_user_authentication"')
    .send('no'),
);
const api = await listen(t, app);
const PAY = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{"n":5}' };

const open = (options, items) => openClient(gate.url, options, items);

async function signedIn(user, options) {
  const harness = open(options);
  const result = await harness.auth.logIn(user.credentials);
  if (user.secret) await result.answer({ code: nextCode(gate, user) });
  return harness;
}

t.test('signs up, enrolls, logs out, and logs in through a challenge', async (t) => {
  const auth = createClient({ url: `${gate.url}/` });
  const alice = { username: 'alice', password: PASSWORD };
  t.equal(await auth.me(), null);
  t.strictSame(await auth.signUp(alice), { status: 'authenticated' });
  const setup = await auth.addTotp('Phone');
  const confirmed = await auth.confirmFactor(setup.id, {
    code: codeAt(setup.secret, gate.clock()),
  });
  t.equal(confirmed.recovery_codes.length, 10);
  t.equal((await auth.api.GET('/factors')).data.factors[0].name, 'Phone');

  const token = await auth.accessToken();
  await auth.logOut();
  t.equal((await gate.get('/me', token)).outcome, '401 invalid_token');
  const login = await auth.logIn(alice);
  t.equal(await auth.me(), null);
  const error = await login.answer({ code: wrongCode(gate, setup) }).catch((thrown) => thrown);
  t.ok(error instanceof StepgateError);
  t.has(error, { code: 'invalid_code', problem: { status: 422 } });
  await login.answer({ code: nextCode(gate, setup), remember_device: true });
  await auth.logOut();
  t.strictSame(await auth.logIn(alice), { status: 'authenticated' }, 'the device is remembered');
});

t.test('under REQUIRE_2FA, confirming a factor signs in', async (t) => {
  const strict = await openListeningGate(t, { REQUIRE_2FA: 'true' });
  const auth = createClient({ url: strict.url });
  const enrollment = await auth.signUp({ username: 'bob', password: PASSWORD });
  const { id, secret } = await enrollment.addTotp();
  await enrollment.confirmFactor(id, { code: codeAt(secret, strict.clock()) });
  t.has(await auth.me(), { username: 'bob', two_factor_enabled: true });
});

t.test('refreshes once however many calls wait, and stores only the refresh token', async (t) => {
  const user = await signUp(gate);
  const first = await signedIn(user);
  gate.clock.advance(601);
  for (const { auth, paths, items } of [first, open({}, first.items)]) {
    const ids = (await inParallel(20, () => auth.me())).map(({ id }) => id);
    t.strictSame(new Set(ids), new Set([user.id]));
    t.equal(paths.filter((path) => path === '/refresh').length, 1);
    t.strictSame([...items.keys()], ['stepgate_refresh']);
  }
});

t.test('an outage signs nobody out, and an ended session does', async (t) => {
  const user = await signUp(gate);
  const harness = await signedIn(user);
  const { auth, send } = harness;
  gate.clock.advance(601);
  for (const [code, fail] of [
    ['network_error', () => Promise.reject(new TypeError('fetch failed'))],
    ['unavailable', async () => new Response('<h1>Bad Gateway</h1>', { status: 502 })],
  ]) {
    harness.send = (request) => (request.url.endsWith('/refresh') ? fail() : send(request));
    await t.rejects(auth.me(), { name: 'StepgateError', code });
  }
  harness.send = send;
  t.equal((await auth.me()).id, user.id);
  t.equal(harness.signOuts, 0);

  await gate.post('/logout', { refresh_token: harness.items.get('stepgate_refresh') });
  t.strictSame(await inParallel(3, () => auth.me()), [null, null, null]);
  t.strictSame([harness.signOuts, harness.items.size], [1, 0]);
});

t.test('calls that need a step-up share one prompt, which is told of a wrong code', async (t) => {
  const user = await signUpWith2fa(gate);
  const asked = [];
  const prompt = async ({ methods, error }) => {
    asked.push([methods, error?.code]);
    return { code: error ? nextCode(gate, user) : wrongCode(gate, user) };
  };
  const { auth } = await signedIn(user, { prompt });
  gate.clock.advance(301);
  const responses = await inParallel(3, () => auth.fetch(`${api.url}/recent`, PAY));
  t.strictSame(await Promise.all(responses.map((each) => each.json())), Array(3).fill({ n: 5 }));
  await auth.api.POST('/recovery-codes');
  const methods = ['totp', 'recovery_code'];
  t.strictSame(asked, [
    [methods, undefined],
    [methods, 'invalid_code'],
  ]);
});

t.test('an approval shows the action, and takes the password without a factor', async (t) => {
  const asked = [];
  const prompt = (question) => (asked.push(question), { password: PASSWORD });
  const { auth } = await signedIn(await signUp(gate), { prompt });
  t.strictSame(await (await auth.fetch(new Request(`${api.url}/pay`, PAY))).json(), { n: 5 });
  t.has(asked, [{ methods: ['password'], action: 'pay', details: { n: 5 } }]);
  t.equal((await auth.fetch(`${api.url}/never`)).status, 401);
  t.equal(asked.length, 2, 'an API that is never content gets one step-up');
});

t.test('a cancelled prompt gives back the refusal', async (t) => {
  const { auth } = await signedIn(await signUp(gate), { prompt: () => undefined });
  t.equal((await (await auth.fetch(`${api.url}/pay`, PAY)).json()).code, 'approval_required');
  gate.clock.advance(301);
  await t.rejects(auth.api.DELETE('/me'), { code: 'insufficient_user_authentication' });
});

t.test("a call of one user is never repeated as another tab's user", async (t) => {
  const [alice, bob] = [await signUp(gate), await signUp(gate)];
  const first = await signedIn(alice);
  const second = open({}, first.items);
  await second.auth.logOut();
  await second.auth.logIn(bob.credentials);
  await t.rejects(first.auth.api.DELETE('/me'), { code: 'invalid_token' });
  t.equal(first.signOuts, 1);
  t.equal((await second.auth.me()).id, bob.id);
  t.equal((await first.auth.me()).id, bob.id, 'asked afresh, the tab says who is there now');
});

t.test('a call is not repeated as whoever logged in while its prompt was open', async (t) => {
  const bob = await signUp(gate);
  async function prompt() {
    await auth.logIn(bob.credentials);
    return { password: PASSWORD };
  }
  const { auth } = await signedIn(await signUp(gate), { prompt });
  await t.rejects(auth.fetch(`${api.url}/pay`, PAY), { code: 'invalid_token' });
});

t.test("another tab's logout is reported, and its new login is not wiped", async (t) => {
  const user = await signUp(gate);
  const first = await signedIn(user);
  const second = open({}, first.items);
  await second.auth.logOut();
  t.strictSame([await first.auth.me(), first.signOuts], [null, 1]);

  first.items.set('stepgate_refresh', 'dead');
  first.send = async (request) => (await second.auth.logIn(user.credentials), fetch(request));
  t.equal(await first.auth.me(), null);
  t.equal((await open({}, first.items).auth.me()).id, user.id);
});
