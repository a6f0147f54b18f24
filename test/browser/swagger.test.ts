import jsQR from 'jsqr';
import { URI } from 'otpauth';
import { PNG } from 'pngjs';
import t from 'tap';
import { openChromium } from '../support/chromium.ts';
import { openListeningGate } from '../support/listen.ts';
import { codeAt, nextCode } from '../support/users.ts';

t.test('the walk-through runs in Swagger UI, with the QR code read off the screen', async (t) => {
  const gate = await openListeningGate(t, { ADMIN_TOKEN: undefined });
  const page = await (await openChromium(t)).newPage({ viewport: { width: 1200, height: 1400 } });
  const complaints = [];
  page.on(
    'console',
    (message) => /Content.Security/i.test(message.text()) && complaints.push(message.text()),
  );
  await page.goto(gate.url);

  /** Sends the example body unless it is given another. */
  async function execute(operationId, { id, body } = {}) {
    const block = page.locator(`.opblock[id$="-${operationId}"]`);
    if (!(await block.locator('.opblock-body').count()))
      await block.locator('.opblock-summary-control').click();
    if (id) await block.getByPlaceholder('id').fill(id);
    if (body) await block.locator('textarea').fill(JSON.stringify(body));
    const answered = page.waitForResponse(
      (response) => response.request().resourceType() === 'fetch',
    );
    await block.getByRole('button', { name: 'Execute' }).click();
    const response = await answered;
    return { block, status: response.status(), ...(await response.json().catch(() => {})) };
  }

  /** A token goes in the box that has the name of its field, where the cursor already is. */
  async function paste(answer, field) {
    await page.getByRole('button', { name: 'Authorize', exact: true }).click();
    const box = page
      .locator('.auth-container')
      .filter({ has: page.locator(`h4 code:text-is("${field}")`) });
    if (!(await box.locator('input').count())) await box.getByText('Logout').click();
    await page.keyboard.insertText(answer[field]);
    await box.getByText('Authorize', { exact: true }).click();
    await box.getByText('Close').click();
  }

  await paste(await execute('signUp'), 'access_token');
  t.has(await execute('getMe'), { username: 'alice@example.com', two_factor_enabled: false });
  t.equal((await execute('logOut')).status, 204);
  await paste(await execute('logIn'), 'access_token');

  const { id } = await execute('addTotp');
  const image = (await execute('getQrCode', { id })).block.locator('.live-responses-table img');
  await image.evaluate((element) => element.decode());
  const { data, width, height } = PNG.sync.read(await image.screenshot());
  const secret = URI.parse(jsQR(new Uint8ClampedArray(data), width, height).data).secret.base32;
  const body = { code: codeAt(secret, gate.clock()) };
  await paste(await execute('confirmFactor', { id, body }), 'access_token');
  t.equal((await execute('logOut')).status, 204);

  await paste(await execute('logIn'), 'challenge_token');
  const answer = { body: { code: nextCode(gate, { secret }) } };
  await paste(await execute('answerWithCode', answer), 'access_token');
  t.has(await execute('getMe'), { two_factor_enabled: true });
  t.strictSame(complaints, []);
});
