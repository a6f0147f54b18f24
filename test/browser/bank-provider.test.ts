import t from 'tap';
import { buildBank } from '../../examples/bank/bank.js';
import { servePage } from '../../examples/bank/serve-page.js';
import { openChromium } from '../support/chromium.ts';
import { listen, openListeningGate } from '../support/listen.ts';
import { logInAtProvider, openOidcProvider } from '../support/oidc-provider.ts';
import { freePort } from '../support/ports.js';
import { PASSWORD } from '../support/users.ts';

const port = await freePort();
const origin = `http://localhost:${port}`;
const { settings } = await openOidcProvider(t, `${origin}/`);
// The provider uses the real time, so Stepgate must use it too.
const gate = await openListeningGate(
  t,
  { CORS_ORIGINS: origin, PASSKEY_LOGIN: 'true', WEBAUTHN_ORIGINS: origin, ...settings },
  () => new Date(),
);
await listen(t, servePage(await buildBank(gate.url), gate.url), port);
const browser = await openChromium(t);

async function openBank(t) {
  const page = await browser.newPage();
  t.teardown(() => page.context().close());
  await page.goto(origin);
  return {
    page,
    click: (name) => page.getByRole('button', { name, exact: true }).click(),
    sees: (text) => t.resolves(page.getByText(text).waitFor(), String(text)),
  };
}

t.test('a user who signed up through the provider and added 2FA meets the challenge', async (t) => {
  const { page, click, sees } = await openBank(t);
  await click('Continue with Acme');
  await logInAtProvider(page, 'alice');
  await sees('has 1000. 2FA is off.');
  await click('Add authenticator');
  await click('Use this code');
  await sees('2FA is on.');
  await Promise.all([page.waitForResponse(/\/logout$/), click('Log out')]);

  // The provider still has its own session, so it sends the user straight back.
  await click('Continue with Acme');
  await sees('Is it you?');
  await page.reload();
  await sees('Is it you?');
  t.strictSame(await gate.sql('select from stepgate.sessions'), [], 'no session exists yet');

  await click('Use this code');
  await sees('has 1000. 2FA is on.');
  t.match(await gate.sql('select amr from stepgate.sessions'), [{ amr: ['fed', 'otp'] }]);
  await page.waitForURL(`${origin}/`);
});

t.test(
  'a user with a password cancels, links, logs in through the link, and unlinks',
  async (t) => {
    const { page, click, sees } = await openBank(t);
    await page.getByLabel('Username').fill('bob');
    await page.getByLabel('Password', { exact: true }).fill(PASSWORD);
    await click('Sign up');
    await click('Link Acme');
    await click('Deny');
    await sees(/cancelled/);

    await click('Link Acme');
    await logInAtProvider(page, 'robert');
    await sees('Linked Acme.');
    await click('Log out');
    await click('Continue with Acme');
    await sees('bob has 1000.');

    await click('Unlink Acme');
    await sees('Unlinked.');
    await sees(/^Link Acme$/);
    t.strictSame(await gate.sql("select from stepgate.identities where sub = 'robert'"), []);
  },
);
