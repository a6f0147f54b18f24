import { buildSync } from 'esbuild';
import Fastify from 'fastify';
import { TOTP } from 'otpauth';
import t from 'tap';
import { openChromium } from '../support/chromium.ts';
import { listen, openListeningGate } from '../support/listen.ts';
import { logInAtProvider, openOidcProvider } from '../support/oidc-provider.ts';
import { freePort } from '../support/ports.js';
import { signUp } from '../support/users.ts';

const port = await freePort();
const origin = `http://localhost:${port}`;
const redirectUri = `${origin}/callback`;
const { settings } = await openOidcProvider(t, redirectUri);
// The provider uses the real time, so Stepgate must use it too.
const gate = await openListeningGate(t, { CORS_ORIGINS: origin, ...settings }, () => new Date());
const browser = await openChromium(t);

const bundle = { entryPoints: ['dist/src/sdk/client/index.js'], bundle: true, write: false };
const script = `${buildSync({ ...bundle, globalName: 'stepgate' }).outputFiles[0].text}
  var sent = [];
  var auth = stepgate.createClient({ url: '${gate.url}', async fetch(request) {
    sent.push(new URL(request.url).pathname);
    const response = await fetch(request);
    if (window.losesAnswers) throw new Error('lost');
    return response;
  } });
  var outcome = (call) => call.then((result) => result.status ?? result.sub, (error) => error.code);`;
const site = Fastify({ forceCloseConnections: true });
site.get('/*', (_, reply) => reply.type('text/html').send(`<script>${script}</script>`));
await listen(t, site, port);

const FINISH = 'outcome(auth.finishProviderLogin(location.href))';
const FINISH_LINK = 'outcome(auth.finishProviderLink(location.href))';
const begin = (purpose) =>
  `auth.beginProvider${purpose}('acme', { redirectUri: '${redirectUri}' })`;
const twice = (call) => `Promise.all([${call}, ${call}])`;

async function openTab(t, initScript) {
  const context = await browser.newContext();
  t.teardown(() => context.close());
  if (initScript) await context.addInitScript(initScript);
  const page = await context.newPage();
  await page.goto(origin);
  return page;
}

async function leave(page, purpose = 'Login') {
  await page.goto((await page.evaluate(begin(purpose))).url);
}

async function comeBack(page, account) {
  await logInAtProvider(page, account);
  await page.waitForURL(`${redirectUri}?*`);
}

t.test('a callback page may run twice and be reloaded, but not after a logout', async (t) => {
  const page = await openTab(t);
  await leave(page);
  await comeBack(page, 'twice');
  t.strictSame(await page.evaluate(twice(FINISH)), ['authenticated', 'authenticated']);
  t.strictSame(await page.evaluate('sent'), ['/login/provider']);
  await page.reload();
  t.equal(await page.evaluate(FINISH), 'authenticated');
  await page.evaluate('auth.logOut()');
  t.equal(await page.evaluate(FINISH), 'invalid_token');
});

t.test('a reload finds the session after the answer was lost', async (t) => {
  const page = await openTab(t);
  await leave(page);
  await comeBack(page, 'lost');
  t.equal(await page.evaluate(`losesAnswers = true; ${FINISH}`), 'network_error');
  await page.reload();
  t.equal(await page.evaluate(FINISH), 'authenticated');
});

t.test('a reload resumes an enrollment, until the enrollment is complete', async (t) => {
  const page = await openTab(t);
  await leave(page);
  await comeBack(page, 'enrolls');
  await page.evaluate(`${FINISH}.then(() => auth.logOut())`);
  await gate.sql("update stepgate.accounts set required_acr = 'aal2' where username ~ '^enrolls'");
  await leave(page);
  t.equal(await page.evaluate(FINISH), 'enrollment_required');
  await page.reload();
  const { id, secret } = await page.evaluate(
    'auth.finishProviderLogin(location.href).then((result) => (window.step = result).addTotp())',
  );
  await page.evaluate(
    `step.confirmFactor('${id}', { code: '${new TOTP({ secret }).generate()}' })`,
  );
  t.equal(await page.evaluate(FINISH), 'authenticated');
  await page.evaluate('auth.logOut()');
  t.equal(await page.evaluate(FINISH), 'invalid_token');
});

t.test('two tabs each finish their flow, although one of them cancels', async (t) => {
  const first = await openTab(t);
  const second = await first.context().newPage();
  await second.goto(origin);
  for (const page of [first, second]) await leave(page);

  await first.getByRole('button', { name: 'Deny' }).click();
  await first.waitForURL(`${redirectUri}?*`);
  t.strictSame(await first.evaluate(twice(FINISH)), ['provider_refused', 'provider_refused']);
  t.strictSame(await first.evaluate('sent'), ['/login/provider']);

  // A provider that mails a login link sends the user back in a new tab.
  await comeBack(second, 'tabs');
  await first.goto(second.url());
  t.equal(await first.evaluate(FINISH), 'authenticated');
  t.equal(await second.evaluate(FINISH), 'authenticated');
});

t.test('a callback URL from another browser signs nobody in', async (t) => {
  const [sender, receiver] = [await openTab(t), await openTab(t)];
  await leave(sender);
  await comeBack(sender, 'sender');
  await receiver.evaluate(begin('Login'));
  await receiver.goto(sender.url());
  t.equal(await receiver.evaluate('auth.providerFlowOf(location.href)'), null);
  t.equal(await receiver.evaluate(FINISH), 'provider_flow_unknown');
  t.strictSame(await receiver.evaluate('sent'), []);
  t.equal(await sender.evaluate(FINISH_LINK), 'provider_flow_unknown', 'a login cannot link');
});

t.test('a link finishes only for the user who began it, and may be repeated', async (t) => {
  const [page, owner, other] = [await openTab(t), await signUp(gate), await signUp(gate)];
  const logIn = ({ credentials }) => page.evaluate(`auth.logIn(${JSON.stringify(credentials)})`);
  await logIn(owner);
  await leave(page, 'Link');
  await comeBack(page, 'linked');
  await logIn(other);
  t.equal(await page.evaluate(FINISH_LINK), 'invalid_token');
  await logIn(owner);
  t.equal(await page.evaluate(`losesAnswers = true; ${FINISH_LINK}`), 'network_error');
  await page.reload();
  t.strictSame(await page.evaluate(twice(FINISH_LINK)), ['linked', 'linked']);
});

const NO_STORAGE = `for (const name of ['localStorage', 'sessionStorage'])
  Object.defineProperty(window, name, { get() { throw new DOMException('', 'SecurityError'); } });`;

t.test('without web storage, a cookie carries the flow', async (t) => {
  const page = await openTab(t, NO_STORAGE);
  await leave(page);
  await comeBack(page, 'cookies');
  t.equal(await page.evaluate(FINISH), 'authenticated');
});

t.test('without web storage and cookies, the flow fails before the user leaves', async (t) => {
  const noCookies = "Object.defineProperty(document, 'cookie', { get: () => '', set() {} });";
  const page = await openTab(t, NO_STORAGE + noCookies);
  t.equal(await page.evaluate(`outcome(${begin('Login')})`), 'storage_unavailable');
});
