import t from 'tap';
import { buildBank } from '../../examples/bank/bank.js';
import { servePage } from '../../examples/bank/serve-page.js';
import { openChromium } from '../support/chromium.ts';
import { listen, openListeningGate } from '../support/listen.ts';
import { freePort } from '../support/ports.js';
import { PASSWORD } from '../support/users.ts';

const port = await freePort();
const origin = `http://localhost:${port}`;
const gate = await openListeningGate(t, {
  CORS_ORIGINS: origin,
  WEBAUTHN_ORIGINS: origin,
  PASSKEY_LOGIN: 'true',
});
await listen(t, servePage(await buildBank(gate.url), gate.url), port);
const browser = await openChromium(t);

/** Signed up with a passkey, on a page that has first run `script`. */
async function openBank(t, username, script = '') {
  const page = await browser.newPage();
  t.teardown(() => page.close());
  const devtools = await page.context().newCDPSession(page);
  await devtools.send('WebAuthn.enable');
  const options = {
    protocol: 'ctap2',
    transport: 'internal',
    hasResidentKey: true,
    hasUserVerification: true,
    isUserVerified: true,
  };
  const { authenticatorId } = await devtools.send('WebAuthn.addVirtualAuthenticator', { options });
  await page.clock.install();
  await page.addInitScript(script);
  await page.goto(origin);
  const click = (name) => page.getByRole('button', { name, exact: true }).click();
  const sees = (text) => t.resolves(page.getByText(text).waitFor(), text);
  await page.getByLabel('Username').fill(username);
  await page.getByLabel('Password', { exact: true }).fill(PASSWORD);
  await click('Sign up');
  await click('Add passkey');
  await sees('Keep these recovery codes');
  const present = (enabled) =>
    devtools.send('WebAuthn.setAutomaticPresenceSimulation', { authenticatorId, enabled });
  const offered = () => page.waitForResponse((response) => response.url().endsWith('/options'));
  return { page, click, sees, present, offered };
}

t.test('a passkey is added, logs in with nothing typed, and approves a transfer', async (t) => {
  const { click, sees } = await openBank(
    t,
    'alice',
    'PublicKeyCredential.isConditionalMediationAvailable = async () => false',
  );
  await click('Add passkey');
  await sees('This device already has a passkey');
  await click('Log out');
  await click('Log in with a passkey');
  await sees('alice has 1000. 2FA is on.');
  await click('Transfer');
  await click('Use passkey');
  await sees('alice has 950.');
});

t.test('autofill outlasts its token, and gives way to the button', async (t) => {
  const { page, click, sees, present, offered } = await openBank(t, 'bob');
  const loggedIn = () =>
    page.waitForResponse((response) => response.url().endsWith('/login/webauthn') && response.ok());
  const logOutAndWait = async () => {
    await present(false);
    await Promise.all([offered(), click('Log out')]);
    await page.waitForTimeout(300);
    await present(true);
  };

  await logOutAndWait();
  await Promise.all([loggedIn(), click('Log in with a passkey')]);
  await sees('bob has 1000.');

  await logOutAndWait();
  gate.clock.advance(301);
  await Promise.all([loggedIn(), page.clock.fastForward(241_000)]);
  await sees('bob has 1000.');

  // As after a sleep: the token has expired by the time that a passkey is picked.
  await page.route('**/login/webauthn', (route) => (gate.clock.advance(301), route.continue()), {
    times: 1,
  });
  await Promise.all([loggedIn(), click('Log out')]);
  await sees('POST /login/webauthn → 401 invalid_token');
  await sees('bob has 1000.');
});
