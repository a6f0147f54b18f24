import t from 'tap';
import { buildBank } from '../../examples/bank/bank.js';
import { servePage } from '../../examples/bank/serve-page.js';
import { addVirtualAuthenticator, openChromium } from '../support/chromium.ts';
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

t.test('the bank takes any factor up to 500, and only a passkey above', async (t) => {
  const context = await browser.newContext();
  const page = await context.newPage();
  const click = (name) => page.getByRole('button', { name, exact: true }).click();
  const sees = (text) => t.resolves(page.getByText(text).waitFor(), text);
  async function useCode() {
    gate.clock.advance(30);
    await page.clock.setFixedTime(gate.clock());
    await click('Use this code');
  }
  /** Returns the buttons that the dialog offers. */
  async function transfer(amount) {
    await page.getByLabel('Amount').fill(amount);
    await click('Transfer');
    await page.getByText(`Approve the transfer of ${amount}`).waitFor();
    return page.getByRole('dialog').getByRole('button').allTextContents();
  }

  await page.goto(origin);
  await page.getByLabel('Username').fill('alice');
  await page.getByLabel('Password', { exact: true }).fill(PASSWORD);
  await click('Sign up');
  await click('Add authenticator');
  await useCode();
  await sees('alice has 1000. 2FA is on.');

  await page.getByLabel('Amount').fill('501');
  await click('Transfer');
  await sees('This needs a passkey. Add one first.');

  await addVirtualAuthenticator(page);
  await click('Add passkey');
  await sees('Added.');

  t.strictSame(await transfer('501'), ['Use passkey', 'Cancel']);
  t.equal(await page.locator('#answer').isVisible(), false);
  await click('Use passkey');
  await sees('alice has 499.');

  t.strictSame(await transfer('400'), ['Confirm', 'Use passkey', 'Cancel', 'Use this code']);
  await useCode();
  await sees('alice has 99.');
});
