import { buildSync } from 'esbuild';
import Fastify from 'fastify';
import { decodeJwt } from 'jose';
import t from 'tap';
import { openChromium } from '../support/chromium.ts';
import { withResolvers } from '../support/client.ts';
import { listen, openListeningGate } from '../support/listen.ts';
import { freePort } from '../support/ports.js';
import { eventually } from '../support/postgres.js';
import { nextCode, ok, resetTokenFor, signUp, signUpWith2fa } from '../support/users.ts';

const port = await freePort();
const origin = `http://localhost:${port}`;
const gate = await openListeningGate(t);
const browser = await openChromium(t, [
  // The tests lose the answer of a refresh, and log out while offline.
  /status of 504 .*\/auth\/refresh$/,
  /net::ERR_FAILED at .*\/auth\/logout$/,
]);
const bundle = { entryPoints: ['dist/src/sdk/client/index.js'], bundle: true, write: false };
const script = buildSync({ ...bundle, globalName: 'stepgate' }).outputFiles[0].text;

/** Stands between the page and Stepgate, so that cookies are set by real answers, however late. */
let nextRefresh;
const site = Fastify({ forceCloseConnections: true });
site.get('/', (_, reply) => reply.type('text/html').send(`<script>${script}</script>`));
site.all('/auth/*', async ({ method, url, headers, body }, reply) => {
  const fate = url.endsWith('/refresh') && nextRefresh;
  if (fate) nextRefresh = undefined;
  const answer = await gate.app.inject({ method, url: url.slice(5), headers, payload: body });
  if (fate && (await fate()) === 'lost') return reply.code(504).send();
  return reply.code(answer.statusCode).headers(answer.headers).send(answer.rawPayload);
});
await listen(t, site, port);

const sessionsOf = async ({ id }) =>
  (await gate.sql('select from stepgate.sessions where account_id = $1', [id])).length;

for (const storage of ["'cookie'", 'localStorage']) {
  async function openTab(context, timeout = 12_000) {
    const page = await context.newPage();
    await page.goto(origin);
    await page.evaluate(`signOuts = 0; auth = stepgate.createClient({
      url: '/auth', storage: ${storage}, timeout: ${timeout}, onSignedOut: () => signOuts++ }); 0`);
    const run = (code) => page.evaluate(`(async () => ${code})().catch((e) => e.code ?? e.name)`);
    const logIn = ({ credentials }) =>
      run(`(login = await auth.logIn(${JSON.stringify(credentials)})).status`);
    return { page, run, logIn, who: () => run('(await auth.me())?.id ?? null') };
  }

  function test(name, body) {
    t.test(`with ${storage}, ${name}`, async (t) => {
      const context = await browser.newContext();
      t.teardown(() => context.close());
      const [user, tab] = [await signUp(gate), await openTab(context)];
      await ok(gate.post('/logout', {}, user.access));
      await tab.logIn(user);
      await body(t, { context, user, tab, open: (timeout) => openTab(context, timeout) });
    });
  }

  test("a refresh's answer is lost, and the page is opened again after the grace", async (t, {
    user,
    tab,
    open,
  }) => {
    await tab.page.close();
    nextRefresh = () => 'lost';
    const second = await open();
    t.equal(await second.who(), 'unavailable');
    await second.page.close();
    gate.clock.advance(3600);
    t.equal(await (await open()).who(), user.id);
  });

  test('three tabs load, and one answer arrives late', async (t, { user, open }) => {
    const [reached, released] = [withResolvers(), withResolvers()];
    const tabs = [await open(), await open(), await open()];
    nextRefresh = () => (reached.resolve(), released.promise);
    const late = tabs[0].who();
    await reached.promise;
    const others = tabs[1].who().then(async (second) => [second, await tabs[2].who()]);
    // The others either overtake it or wait their turn.
    await Promise.race([others, tabs[1].page.waitForTimeout(700)]);
    released.resolve();
    t.strictSame([await late, ...(await others)], Array(3).fill(user.id));
    gate.clock.advance(61);
    await (await open()).who();
    t.equal(await (await open()).who(), user.id);
  });

  test('a refresh that never answers holds up no tab for good', async (t, { user, open }) => {
    const [hung, other] = [await open(1500), await open()];
    nextRefresh = () => new Promise(() => {});
    t.equal(
      await hung.run(`auth.fetch('/', { signal: AbortSignal.timeout(50) }).catch((e) => e.name)`),
      'TimeoutError',
    );
    t.strictSame(await Promise.all([hung.who(), other.who()]), ['network_error', user.id]);
  });

  test('a logout while offline outlasts a reload, and reaches Stepgate later', async (t, {
    context,
    user,
    tab,
    open,
  }) => {
    const other = await open();
    await other.who();
    await context.route('**/auth/**', (route) => route.abort());
    t.equal(await tab.run('auth.logOut()'), 'network_error');
    await other.page.waitForFunction('signOuts === 1');
    for (const each of [tab, other]) await each.page.close();
    const reloaded = await open();
    t.strictSame([await reloaded.who(), await sessionsOf(user)], [null, 1]);
    await context.unrouteAll();
    await eventually(async () => (await sessionsOf(user)) === 0, 20);
    t.equal(await reloaded.who(), null);
  });

  test('the other tab follows another login, and a deletion, unasked', async (t, { tab, open }) => {
    const [other, bob] = [await open(), await signUp(gate)];
    await other.who();
    await tab.logIn(bob);
    await other.page.waitForFunction('signOuts === 1');
    t.equal(decodeJwt(await other.run('auth.accessToken()')).sub, bob.id);
    await tab.run(`auth.api.DELETE('/me').then(() => {})`);
    await other.page.waitForFunction('signOuts === 2');
    for (const each of [tab, other]) t.equal(await each.run('auth.accessToken()'), 'invalid_token');
  });

  test('two users remember one browser, and one resets a password', async (t, { user, tab }) => {
    const users = [await signUpWith2fa(gate), await signUpWith2fa(gate)];
    for (const each of users) {
      await tab.logIn(each);
      await tab.run(`login.answer({ code: '${nextCode(gate, each)}', remember_device: true })`);
    }
    for (const each of users) t.equal(await tab.logIn(each), 'authenticated');
    const reset = { reset_token: await resetTokenFor(gate, user), new_password: 'fern-anvil-17' };
    await tab.run(`auth.resetPassword(${JSON.stringify(reset)})`);
    t.equal(
      await tab.logIn({ credentials: { ...user.credentials, password: 'fern-anvil-17' } }),
      'authenticated',
    );
  });
}
