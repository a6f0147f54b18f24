import { once } from 'node:events';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import jsQR from 'jsqr';
import { PNG } from 'pngjs';
import t from 'tap';
import { addVirtualAuthenticator, openChromium } from '../support/chromium.ts';
import { inParallel, openGate } from '../support/gate.ts';
import { newAddress, openMailbox } from '../support/mail.ts';
import { buildNextApp, openBalancer } from '../support/next-app.ts';
import { freePort } from '../support/ports.js';
import { eventually } from '../support/postgres.js';
import { codeAt, nextCode, ok, PASSWORD, signUp, wrongCode } from '../support/users.ts';

const SLOW = { timeout: 900_000 };
const [ACCESS_TOKEN_TTL, REFRESH_GRACE] = [30, 10];
const APP_TOKEN = 'an-app-token-for-tests-0123456789abcdef';

// The hosts differ, so the browser would never send a cookie of Stepgate's host to the app.
const [appPort, stepgatePort] = [await freePort(), await freePort()];
const APP_ORIGIN = `http://localhost:${appPort}`;
const STEPGATE_URL = `http://127.0.0.1:${stepgatePort}`;

const box = await openMailbox(t);
const gate = await openGate(t, {
  ...box.settings,
  APP_TOKEN,
  PUBLIC_URL: STEPGATE_URL,
  WEBAUTHN_ORIGINS: APP_ORIGIN,
  PASSKEY_LOGIN: 'true',
  LOGIN_BY_EMAIL: 'true',
  ACCESS_TOKEN_TTL: String(ACCESS_TOKEN_TTL),
  REFRESH_GRACE: String(REFRESH_GRACE),
});
await gate.app.listen({ port: stepgatePort, host: '127.0.0.1' });
const startInstance = await buildNextApp(t, { STEPGATE_URL, APP_TOKEN, APP_ORIGIN });
const instances = await inParallel(2, startInstance);
const balancer = await openBalancer(t, appPort, instances);

const press = (scope, name) => scope.getByRole('button', { name, exact: true }).click();
const follow = (page, name) => page.getByRole('link', { name, exact: true }).click();
const see = (page, text) => page.getByText(text).waitFor();
const seeAccount = (page, name) => see(page, `Signed in as ${name}`);
const seeLogin = (page) => page.getByRole('heading', { name: 'Log in' }).waitFor();

async function submit(scope, fields, button) {
  // The button is disabled until the page has hydrated.
  await scope.getByRole('button', { name: button, exact: true }).click({ trial: true });
  for (const [label, value] of Object.entries(fields))
    await scope.getByLabel(label, { exact: true }).fill(value);
  await press(scope, button);
}

/** The test fails on any error in the console that is not `expected`, such as a hydration error. */
async function openPage(t, expected) {
  const context = await (await openChromium(t, expected)).newContext({ baseURL: APP_ORIGIN });
  context.setDefaultTimeout(60_000);
  return context.newPage();
}

async function openSignedIn(t, expected) {
  const user = await signUp(gate);
  const page = await openPage(t, expected);
  const name = user.credentials.username;
  await page.goto('/login');
  await submit(page, { 'Email address': name, Password: PASSWORD }, 'Log in');
  await seeAccount(page, name);
  return { page, context: page.context(), name, user };
}

/** Whom the server renders the protected page for, with no script running, or else its status. */
async function renderedFor(cookie, origin = APP_ORIGIN) {
  const response = await fetch(`${origin}/account`, { headers: { cookie }, redirect: 'manual' });
  const html = await response.text();
  return { name: /Signed in as <strong>(.*?)</.exec(html)?.[1], status: response.status, html };
}

async function cookiesOf(context) {
  return (await context.cookies()).map(({ name, value }) => `${name}=${value}`).join('; ');
}

/** Waits for open requests first, since no real request is under way for that long. */
async function outliveTokens() {
  await balancer.idle();
  gate.clock.advance(ACCESS_TOKEN_TTL + REFRESH_GRACE + 1);
}

t.test('the forms take a user from signup to an approval and a new password', SLOW, async (t) => {
  const page = await openPage(t);
  const email = newAddress();
  const CODE = 'Code from your authenticator app';
  await addVirtualAuthenticator(page);

  await page.goto('/signup');
  await submit(page, { 'Email address': email, Password: PASSWORD }, 'Create account');
  await submit(page, { 'Code from the mail': (await box.take(email)).code }, 'Continue');
  await seeAccount(page, email);

  await follow(page, 'Security');
  await press(page, 'Add an authenticator app');
  const picture = await page.getByRole('img', { name: 'QR code' }).getAttribute('src');
  const { data, width, height } = PNG.sync.read(Buffer.from(picture.split(',')[1], 'base64'));
  const secret = new URL(jsQR(data, width, height).data).searchParams.get('secret');
  await submit(page, { [CODE]: codeAt(secret, gate.clock()) }, 'Confirm');
  const codes = page.getByRole('list', { name: 'Recovery codes' }).getByRole('listitem');
  await codes.first().waitFor();
  const recoveryCodes = await codes.allTextContents();
  t.equal(recoveryCodes.length, 10);
  await press(page, 'Add a passkey');
  await page.getByRole('button', { name: 'Remove Passkey' }).waitFor();

  await press(page, 'Log out');
  await submit(page, { 'Email address': email, Password: PASSWORD }, 'Log in');
  await see(page, CODE);
  t.equal((await renderedFor(await cookiesOf(page.context()))).status, 307, 'no session yet');
  await submit(page, { [CODE]: nextCode(gate, { secret }) }, 'Verify');
  await seeAccount(page, email);

  const dialog = page.getByRole('dialog', { name: 'Approve this transfer?' });
  await submit(page, { Recipient: 'bob', Amount: '50' }, 'Send');
  await press(dialog, 'Cancel');
  await see(page, 'The transfer was not approved.');
  await press(page, 'Send');
  await submit(dialog, { [CODE]: wrongCode(gate, { secret }) }, 'Verify');
  await dialog.getByRole('alert').waitFor();
  t.strictSame((await dialog.locator('dd').allTextContents()).sort(), ['50', 'bob']);
  await submit(dialog, { [CODE]: nextCode(gate, { secret }) }, 'Verify');
  await see(page, 'You sent 50 to bob.');

  await press(page, 'Log out');
  await press(page, 'Log in with a passkey');
  await seeAccount(page, email);

  await follow(page, 'Security');
  await press(page, 'Replace the codes');
  await codes.first().waitFor();
  const newCodes = await codes.allTextContents();
  t.notOk(newCodes.includes(recoveryCodes[0]));
  await press(page, 'Remove Passkey');
  await page.getByRole('button', { name: 'Remove Passkey' }).waitFor({ state: 'detached' });

  await press(page, 'Log out');
  await follow(page, 'Forgot your password?');
  await submit(page, { 'Email address': email }, 'Send a code');
  const { code } = await box.take(email, /Reset your/);
  await submit(page, { 'Code from the mail': code }, 'Continue');
  await press(page, 'Use a recovery code');
  await submit(page, { 'Recovery code': newCodes[0] }, 'Verify');
  await submit(page, { 'New password': `new-${PASSWORD}` }, 'Set password');
  await see(page, 'Your password is changed.');
  const login = await ok(gate.post('/login', { username: email, password: `new-${PASSWORD}` }));
  t.equal(login.status, 'challenge_required');
});

t.test('a user stays signed in while tokens expire, until the logout', SLOW, async (t) => {
  const { page, context, name, user } = await openSignedIn(t, [/status of 502 .*\/refresh$/]);
  const other = await context.newPage();
  t.match(await (await other.goto('/account')).text(), `Signed in as <strong>${name}<`);
  balancer.answers.length = 0;

  async function browse(tab) {
    await tab.reload();
    await follow(tab, 'Security');
    await see(tab, 'This browser');
    await follow(tab, 'Account');
    await seeAccount(tab, name);
  }
  const cookies = new Set();
  for (let lifetime = 0; lifetime < 3; lifetime++) {
    await outliveTokens();
    await Promise.all([page, other].map(browse));
    cookies.add(await cookiesOf(context));
  }
  t.equal(cookies.size, 3, 'the browser rotated its refresh token each time');
  t.ok(
    balancer.answers.some(({ isPrefetch }) => isPrefetch),
    'Next.js prefetched',
  );

  await balancer.idle();
  const replaced = await cookiesOf(context);
  balancer.loses = '/api/auth/refresh';
  await page.reload();
  await eventually(() => balancer.answers.some(({ isLost, status }) => isLost && status === 200));
  // The page would keep retrying, so it is closed while the grace period passes.
  await page.goto('about:blank');
  await outliveTokens();
  t.equal(await cookiesOf(context), replaced, 'the new refresh token never arrived');
  for (const port of instances)
    t.match(await renderedFor(replaced, `http://127.0.0.1:${port}`), { status: 200, name });
  balancer.loses = undefined;
  await page.goto('/account');
  await browse(page);
  await outliveTokens();
  await Promise.all([page, other].map(browse));

  // The session of the signup is ended from the security page.
  await follow(page, 'Security');
  await page.getByRole('button', { name: 'End the session' }).click();
  await page.getByRole('button', { name: 'End the session' }).waitFor({ state: 'detached' });
  const refreshed = await gate.post('/refresh', { refresh_token: user.refresh });
  t.equal(refreshed.outcome, '401 invalid_token');

  const beforeLogout = await cookiesOf(context);
  await press(page, 'Log out');
  await Promise.all([page, other].map(seeLogin));
  await balancer.idle();
  t.equal((await renderedFor(beforeLogout)).status, 307);
});

t.test('after an offline logout, the next render is signed out', SLOW, async (t) => {
  const { page, context, name } = await openSignedIn(t, [/ERR_INTERNET_DISCONNECTED/]);
  await balancer.idle();
  const beforeLogout = await cookiesOf(context);
  await context.setOffline(true);
  await press(page, 'Log out');
  await see(page, 'You are logged out.');
  await page.close();
  await context.setOffline(false);
  t.match(await renderedFor(beforeLogout), { name }, 'the logout has not reached Stepgate');

  const response = await (await context.newPage()).goto('/account');
  t.equal(response.url(), `${APP_ORIGIN}/login`);
  t.notMatch(await response.text(), name);
  t.equal((await renderedFor(beforeLogout)).status, 307, 'the session has ended');
});

t.test('a page that logged out offline can log in again without a reload', SLOW, async (t) => {
  const { page, context, name } = await openSignedIn(t, [/ERR_INTERNET_DISCONNECTED/]);
  await balancer.idle();
  await context.setOffline(true);
  await press(page, 'Log out');
  await see(page, 'You are logged out.');
  await context.setOffline(false);
  await follow(page, 'Log in');
  await submit(page, { 'Email address': name, Password: PASSWORD }, 'Log in');
  await seeAccount(page, name);
  t.match(await renderedFor(await cookiesOf(context)), { name });
});

t.test('while Stepgate is down, pages show an error and nobody is signed out', SLOW, async (t) => {
  const { page, context, name } = await openSignedIn(t, [
    /status of 50[0234] /,
    // React reports the server's error in the browser too, without its message.
    /Minified React error #441|An error occurred in the Server Components render/,
  ]);
  await balancer.idle();
  const { server } = gate.app;
  server.close().closeAllConnections();
  try {
    await outliveTokens();
    const other = await context.newPage();
    t.equal((await other.goto('/account')).status(), 500);
    await see(other, 'This page is unavailable');
    await submit(page, { Recipient: 'bob', Amount: '50' }, 'Send');
    await see(page, 'Please try again later.');
    await seeAccount(page, name);
  } finally {
    await once(server.listen(stepgatePort, '127.0.0.1'), 'listening');
  }
  const [, other] = context.pages();
  await press(other, 'Try again');
  await seeAccount(other, name);
  await follow(page, 'Security');
  await see(page, 'This browser');
});

/** Logs in through the app from this local IP address. */
async function logInFrom(localAddress, { credentials }, more) {
  const headers = { 'content-type': 'application/json', origin: APP_ORIGIN, ...more };
  const options = { method: 'POST', family: 4, localAddress, headers };
  const sent = request(`${APP_ORIGIN}/api/auth/login`, options);
  const [answer] = await once(
    sent.end(JSON.stringify({ ...credentials, use_cookie: true })),
    'response',
  );
  const cookie = answer.headers['set-cookie'].map((line) => line.split(';')[0]).join('; ');
  return { cookie, access: (await json(answer)).access_token };
}

t.test('200 parallel renders by 20 users each show only their own user', SLOW, async (t) => {
  const users = [];
  while (users.length < 20) {
    const user = await signUp(gate);
    users.push({ ...user, ...(await logInFrom('127.0.0.1', user)) });
  }
  const renders = await inParallel(200, (index) => renderedFor(users[index % 20].cookie));
  const usersIn = (html) =>
    users.filter(({ id, credentials }) => html.includes(id) || html.includes(credentials.username));
  t.strictSame(
    renders.map(({ name, html }) => [name, usersIn(html).map(({ id }) => id)]),
    renders.map((_, index) => [users[index % 20].credentials.username, [users[index % 20].id]]),
  );
});

t.test("Stepgate sees each visitor's IP address, which the visitor cannot choose", async (t) => {
  const claimed = { 'x-forwarded-for': '203.0.113.9', 'stepgate-client-address': '203.0.113.9' };
  for (const address of ['127.0.0.2', '127.0.0.3']) {
    const { access } = await logInFrom(address, await signUp(gate), claimed);
    const { sessions } = await ok(gate.get('/sessions', access));
    t.equal(sessions.find(({ current }) => current).address, address);
  }
});
