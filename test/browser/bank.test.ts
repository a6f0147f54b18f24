import t from 'tap';
import { buildBank } from '../../examples/bank/bank.js';
import { servePage } from '../../examples/bank/serve-page.js';
import { addVirtualAuthenticator, openChromium } from '../support/chromium.ts';
import { listen, openListeningGate } from '../support/listen.ts';
import { pauseAt } from '../support/locks.ts';
import { freePort } from '../support/ports.js';
import { codeAt, nextCode, PASSWORD, wrongCode } from '../support/users.ts';

const port = await freePort();
const origin = `http://localhost:${port}`;
const gate = await openListeningGate(t, { CORS_ORIGINS: origin, WEBAUTHN_ORIGINS: origin });
const openBank = async (at) => listen(t, servePage(await buildBank(gate.url), gate.url), at);
await openBank(port);
const foreign = await openBank();
const browser = await openChromium(t, [
  // The page offers passkey login, which is off here.
  /status of 404 .*\/login\/webauthn\/options$/,
  // The page on the foreign origin is refused.
  new RegExp(`from origin '${foreign.url}' has been blocked by CORS policy`),
  /net::ERR_(FAILED|BLOCKED_BY_RESPONSE\.NotSameOrigin) at .*\/(refresh|logout)$/,
]);

const click = (page, name) => page.getByRole('button', { name, exact: true }).click();
const sees = (t, page, text) => t.resolves(page.getByText(text).waitFor(), String(text));

async function enter(page, username, button) {
  await page.getByLabel('Username').fill(username);
  await page.getByLabel('Password', { exact: true }).fill(PASSWORD);
  await click(page, button);
}

async function type(page, answer) {
  await page.locator('#answer').fill(answer);
  await click(page, 'Confirm');
}

async function transfer(page, to, amount) {
  await page.getByLabel('To', { exact: true }).fill(to);
  await page.getByLabel('Amount').fill(amount);
  await click(page, 'Transfer');
}

async function signUp(t, username) {
  const context = await browser.newContext();
  t.teardown(() => context.close());
  const page = await context.newPage();
  await page.goto(origin);
  await enter(page, username, 'Sign up');
  await sees(t, page, `${username} has 1000. 2FA is off.`);
  return { context, page };
}

t.test('an authenticator enrolls, logs in and approves a transfer', async (t) => {
  const { page } = await signUp(t, 'alice');
  await click(page, 'Add authenticator');
  const secret = (await page.getByText('Scan this').textContent()).split(' ').at(-1);
  await type(page, codeAt(secret, gate.clock()));
  await sees(t, page, 'Keep these recovery codes');

  await click(page, 'Log out');
  await enter(page, 'alice', 'Log in');
  await type(page, wrongCode(gate, { secret }));
  await sees(t, page, 'The code is wrong');
  await type(page, nextCode(gate, { secret }));
  await sees(t, page, 'alice has 1000. 2FA is on.');

  await transfer(page, '<b>bob</b>', '50');
  await sees(t, page, 'Approve the transfer of 50 to <b>bob</b>?');
  await click(page, 'Cancel');
  await sees(t, page, 'Not approved.');
  await click(page, 'Transfer');
  await type(page, nextCode(gate, { secret }));
  await sees(t, page, 'alice has 950.');
});

t.test('a reload stays signed in by a cookie that script cannot read', async (t) => {
  const { context, page } = await signUp(t, 'bob');
  const refreshed = page.waitForResponse((r) => r.url().endsWith('/refresh') && r.status() === 200);
  await page.reload();
  await sees(t, page, 'bob has 1000.');
  const [cookie] = await context.cookies(gate.url);
  t.has(cookie, { name: 'stepgate_refresh', httpOnly: true });
  t.notMatch(await (await refreshed).text(), cookie.value);
  t.strictSame(
    await page.evaluate('[document.cookie, localStorage.length, sessionStorage.length]'),
    ['', 0, 0],
  );

  // The page signs out at once, and the cookie goes when Stepgate answers.
  const loggedOut = page.waitForResponse(
    (r) => r.url().endsWith('/logout') && r.request().method() === 'POST',
  );
  await click(page, 'Log out');
  await sees(t, page, 'Sign up');
  await (await loggedOut).allHeaders();
  t.strictSame(await context.cookies(gate.url), []);
});

t.test('two tabs refresh together and both stay signed in', async (t) => {
  const { context, page } = await signUp(t, 'carol');
  const tabs = [page, await context.newPage()];
  const pause = await pauseAt(gate, 'sessions');
  await Promise.all(tabs.map((tab) => tab.goto(origin)));
  await pause.reached();
  await pause.release();
  for (const tab of tabs) await sees(t, tab, 'carol has 1000.');
  // Past the grace, a cookie left over from the race would end the session.
  gate.clock.advance(61);
  for (const tab of tabs) {
    await tab.reload();
    await sees(t, tab, 'carol has 1000.');
  }
});

t.test('a passkey enrolls, logs in and approves a transfer', async (t) => {
  const { page } = await signUp(t, 'dave');
  await addVirtualAuthenticator(page);
  await click(page, 'Add passkey');
  await sees(t, page, 'Keep these recovery codes');
  await click(page, 'Log out');
  await enter(page, 'dave', 'Log in');
  await click(page, 'Use passkey');
  await sees(t, page, 'dave has 1000. 2FA is on.');
  await transfer(page, 'erin', '70');
  await click(page, 'Use passkey');
  await sees(t, page, 'dave has 930.');
});

t.test('a page on an origin that is not allowed gets nothing and changes nothing', async (t) => {
  const { context, page } = await signUp(t, 'frank');
  const cookies = await context.cookies(gate.url);
  const intruder = await context.newPage();
  await intruder.goto(foreign.url);
  await sees(t, intruder, 'CORS_ORIGINS does not list this origin');

  // A simple request needs no preflight, and on the same site it carries the cookie.
  gate.log.length = 0;
  await intruder.evaluate(
    (url) =>
      Promise.all(
        ['/refresh', '/logout'].map((path) =>
          fetch(url + path, { method: 'POST', mode: 'no-cors', credentials: 'include' }).catch(
            () => {},
          ),
        ),
      ),
    gate.url,
  );
  t.equal(gate.log.filter((line) => line.includes('origin_not_allowed')).length, 2);
  t.strictSame(await context.cookies(gate.url), cookies);
  await page.reload();
  await sees(t, page, 'frank has 1000.');
});

t.test('with the pretend phone, nobody types a code', async (t) => {
  const { page } = await signUp(t, 'grace');
  const useCode = async () => {
    gate.clock.advance(30);
    await page.clock.setFixedTime(gate.clock());
    await click(page, 'Use this code');
  };
  await click(page, 'Add authenticator');
  await useCode();
  await sees(t, page, 'grace has 1000. 2FA is on.');
  await click(page, 'Transfer');
  await useCode();
  await sees(t, page, 'grace has 950.');
  await sees(t, page, 'POST /transfer → 403 approval_required');

  await click(page, 'Log out');
  // The form shows once the client has stored the logout.
  await page.getByLabel('Username').waitFor();
  await page.reload();
  await enter(page, 'Grace', 'Log in');
  await useCode();
  await sees(t, page, 'grace has 950.');
});
