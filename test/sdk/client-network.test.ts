import { randomUUID } from 'node:crypto';
import { decodeJwt } from 'jose';
import t from 'tap';
import { newStorage, openClient, withResolvers } from '../support/client.ts';
import { openListeningGate } from '../support/listen.ts';
import { eventually } from '../support/postgres.js';
import { nextCode, PASSWORD, resetTokenFor, signUp, signUpWith2fa } from '../support/users.ts';

const gate = await openListeningGate(t);
const open = (options, items) => openClient(gate.url, options, items);
const offline = () => Promise.reject(new TypeError('fetch failed'));
const sessionsOf = async ({ id }) =>
  (await gate.sql('select from stepgate.sessions where account_id = $1', [id])).length;

/** A user, and a client that holds their only session. */
async function signedIn(options) {
  const harness = open(options);
  const credentials = { username: randomUUID(), password: PASSWORD };
  await harness.auth.signUp(credentials);
  return Object.assign(harness, { credentials, id: (await harness.auth.me()).id });
}

/** Stepgate gets the next request at once, and its answer is held until `release`. */
function holdAnswer(harness) {
  const [reached, released] = [withResolvers(), withResolvers()];
  harness.send = async (request) => {
    harness.send = (next) => fetch(next);
    const response = await fetch(request);
    reached.resolve();
    await released.promise;
    return response;
  };
  return { reached: reached.promise, release: released.resolve };
}

t.test("a refresh's answer is lost, and the app is opened again days later", async (t) => {
  const { items, id } = await signedIn();
  const lost = open({}, items);
  lost.send = (request) => fetch(request).then(offline);
  await t.rejects(lost.auth.me(), { code: 'network_error' });
  gate.clock.advance(3 * 86400);
  t.equal((await open({}, items).auth.me())?.id, id);
  t.strictSame([...items.keys()], ['stepgate_refresh']);
});

t.test('a late answer does not overwrite a newer token', async (t) => {
  const { items, id } = await signedIn();
  const slow = open({}, items);
  const answer = holdAnswer(slow);
  const late = slow.auth.me();
  await answer.reached;
  for (let tab = 0; tab < 2; tab++) await open({}, items).auth.me();
  answer.release();
  t.equal((await late).id, id);
  gate.clock.advance(61);
  t.equal((await open({}, items).auth.me())?.id, id);
});

t.test('a refresh that never answers times out, and a signal is obeyed before that', async (t) => {
  const { items, id } = await signedIn();
  const endless = () => new Response(new ReadableStream());
  for (const hang of [() => new Promise(() => {}), async () => endless()]) {
    const tab = open({ timeout: 500 }, items);
    tab.send = hang;
    const caller = new AbortController();
    const [aborted, waiting] = [tab.auth.fetch(gate.url, { signal: caller.signal }), tab.auth.me()];
    caller.abort();
    await t.rejects(aborted, { name: 'AbortError' });
    await t.rejects(waiting, { code: 'network_error', message: /did not answer/ });
  }
  t.equal((await open({}, items).auth.me()).id, id);
});

t.test('a logout without Stepgate stays, and ends the session when it is back', async (t) => {
  const portal = async () => new Response('<p>Pay', { headers: { 'content-type': 'text/html' } });
  for (const fail of [offline, portal, async () => new Response('', { status: 502 })]) {
    const user = await signedIn();
    user.send = fail;
    await t.rejects(user.auth.logOut(), { name: 'StepgateError' });
    t.strictSame([user.signOuts, await sessionsOf(user)], [1, 1]);
    t.equal(await open({}, user.items).auth.me(), null);
    await eventually(async () => user.items.size === 0 && (await sessionsOf(user)) === 0, 10);
  }
  const user = await signedIn();
  user.send = offline;
  await t.rejects(user.auth.logOut());
  user.send = (request) => fetch(request);
  await t.resolves(
    eventually(async () => (await sessionsOf(user)) === 0, 10),
    'also without a relaunch',
  );
});

t.test('a refresh or a login under way does not undo a logout', async (t) => {
  for (const call of ['accessToken', 'logIn']) {
    const user = await signedIn();
    const tab = open({}, user.items);
    const answer = holdAnswer(tab);
    const underWay = tab.auth[call](user.credentials);
    await answer.reached;
    await tab.auth.logOut();
    answer.release();
    await t.rejects(underWay, { code: 'invalid_token' }, call);
    await t.rejects(tab.auth.accessToken(), { code: 'invalid_token' });
    t.notOk(user.items.has('stepgate_refresh'));
    await eventually(async () => (await sessionsOf(user)) === 0, 10);
  }
});

t.test('a call from just before a logout finishes, and one from just after does not', async (t) => {
  const user = await signedIn();
  const { auth, items } = open({}, user.items);
  const calls = await Promise.allSettled([auth.accessToken(), auth.logOut(), auth.accessToken()]);
  t.strictSame(
    calls.map(({ status }) => status),
    ['fulfilled', 'fulfilled', 'rejected'],
  );
  t.strictSame([items.size, await sessionsOf(user), auth.state().status], [0, 0, 'signed_out']);
});

t.test('a call from before a logout does not go on as whoever logs in next', async (t) => {
  const storage = newStorage();
  const [other, bob] = [await signedIn({ storage }), await signUp(gate)];
  const { auth } = open({ storage });
  const answer = holdAnswer(other);
  const login = other.auth.logIn(bob.credentials);
  await answer.reached;
  const calls = Promise.allSettled([auth.accessToken(), auth.logOut()]);
  await eventually(() => !storage.items.has('stepgate_refresh'), 5);
  answer.release();
  await login;
  t.match(await calls, [{ reason: { code: 'invalid_token' } }, { status: 'fulfilled' }]);
  t.equal((await other.auth.me()).id, bob.id);
});

t.test('every tab follows a logout or another login', async (t) => {
  const storage = newStorage();
  const [alice, bob] = [await signedIn({ storage }), await signUp(gate)];
  const [tab, process] = [open({ storage }), open({}, storage.items)];
  for (const each of [tab, process]) await each.auth.me();
  await alice.auth.logIn(bob.credentials);
  await eventually(() => tab.signOuts === 1, 5);
  t.equal(decodeJwt(await tab.auth.accessToken()).sub, bob.id);
  await t.rejects(process.auth.accessToken(), /Another user/);
  await alice.auth.logOut();
  await eventually(() => tab.signOuts === 2, 5);
  await t.rejects(process.auth.accessToken(), { code: 'invalid_token' });
});

t.test('whatever ends the session through the client signs it out', async (t) => {
  const wrong = { prompt: () => ({ password: 'wrong' }) };
  for (const end of [
    ({ api }) => api.DELETE('/me'),
    ({ api }) => api.POST('/logout', { body: {} }),
    async ({ api }) => {
      const [{ id }] = (await api.GET('/sessions')).data.sessions;
      await api.DELETE('/sessions/{id}', { params: { path: { id } } });
    },
    ({ api }) => (gate.clock.advance(301), t.rejects(api.DELETE('/devices'), /has been ended/)),
  ]) {
    const user = await signedIn(wrong);
    await end(user.auth);
    t.strictSame([user.signOuts, user.items.size], [1, 0]);
    await t.rejects(user.auth.accessToken(), { code: 'invalid_token' });
  }
});

t.test('a password is reset through the client, by its method or by a header', async (t) => {
  const { auth } = open();
  const user = await signUp(gate);
  const [first, second] = ['fern-anvil-comet-17', 'fern-anvil-comet-18'];
  await auth.resetPassword({ reset_token: await resetTokenFor(gate, user), new_password: first });
  await auth.logIn({ ...user.credentials, password: first });
  const headers = { authorization: `Bearer ${await resetTokenFor(gate, user)}` };
  await auth.api.POST('/password/reset', { headers, body: { new_password: second } });
  t.has(await auth.logIn({ ...user.credentials, password: second }), { status: 'authenticated' });
});

t.test('two users remember one device', async (t) => {
  const { auth } = open();
  const users = [await signUpWith2fa(gate), await signUpWith2fa(gate)];
  for (const user of users) {
    const login = await auth.logIn(user.credentials);
    await login.answer({ code: nextCode(gate, user), remember_device: true });
  }
  for (const user of users) t.equal((await auth.logIn(user.credentials)).status, 'authenticated');
});

t.test('details that JSON would change are not sent', async (t) => {
  const { auth } = await signedIn();
  const body = { action: 'pay', password: PASSWORD, details: { to: new Set(['bob']) } };
  await t.rejects(auth.api.POST('/step-up', { body }), {
    code: 'invalid_request',
    message: /^details\.to /,
  });
});

t.test('a server that does not know attempt_id still refreshes', async (t) => {
  const { items, id } = await signedIn();
  const tab = open({}, items);
  const refusal = { code: 'invalid_request', field: 'attempt_id' };
  tab.send = async (request) =>
    (await request.clone().text()).includes('attempt_id')
      ? Response.json(refusal, { status: 400 })
      : fetch(request);
  t.equal((await tab.auth.me()).id, id);
});
