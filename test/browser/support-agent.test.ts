import { buildSync } from 'esbuild';
import Fastify from 'fastify';
import t from 'tap';
import { openChromium } from '../support/chromium.ts';
import { ADMIN_TOKEN } from '../support/gate.ts';
import { listen, openListeningGate } from '../support/listen.ts';
import { freePort } from '../support/ports.js';
import { nextCode, ok, signUpWith2fa } from '../support/users.ts';

// The page is on another origin than Stepgate, so the approval has to pass CORS.
const port = await freePort();
const origin = `http://localhost:${port}`;
const gate = await openListeningGate(t, { CORS_ORIGINS: origin, SUPPORT_ROLE: 'support' });
const bundle = { entryPoints: ['dist/src/sdk/client/index.js'], bundle: true, write: false };
const script = buildSync({ ...bundle, globalName: 'stepgate' }).outputFiles[0].text;
const site = Fastify({ forceCloseConnections: true });
site.get('/', (_, reply) => reply.type('text/html').send(`<script>${script}</script>`));
await listen(t, site, port);
const browser = await openChromium(t);

t.test("a support agent's client resets a customer's 2FA after one prompt", async (t) => {
  const [agent, customer] = [await signUpWith2fa(gate), await signUpWith2fa(gate)];
  await ok(gate.put(`/admin/accounts/${agent.id}/roles`, { roles: ['support'] }, ADMIN_TOKEN));
  const reason = 'Ticket #42: 電話を紛失 & called back';

  const page = await browser.newPage();
  const questions = [];
  await page.exposeFunction('askAgent', (question) => {
    questions.push(question);
    return { code: nextCode(gate, agent) };
  });
  await page.goto(origin);
  const input = { url: gate.url, ...agent.credentials, code: nextCode(gate, agent) };
  await page.evaluate(async ({ url, username, password, code }) => {
    const { stepgate, askAgent } = globalThis;
    globalThis.auth = stepgate.createClient({ url, prompt: askAgent });
    await (await globalThis.auth.logIn({ username, password })).answer({ code });
  }, input);

  // The login is no longer recent, and the approval is still the only prompt.
  gate.clock.advance(3600);
  await page.evaluate(
    async (params) =>
      void (await globalThis.auth.api.DELETE('/admin/accounts/{id}/factors', { params })),
    { path: { id: customer.id }, query: { reason } },
  );

  t.equal(questions.length, 1);
  t.has(questions[0].details, {
    method: 'DELETE',
    path: `/admin/accounts/${customer.id}/factors`,
    query: { reason },
  });
  t.has(await ok(gate.post('/login', customer.credentials)), { status: 'authenticated' });
  const { events } = await ok(gate.get('/admin/events?type=two_factor_reset', ADMIN_TOKEN));
  t.has(events, [{ account_id: customer.id, actor_id: agent.id, reason }]);
});
