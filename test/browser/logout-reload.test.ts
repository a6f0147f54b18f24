import { buildSync } from 'esbuild';
import Fastify from 'fastify';
import t from 'tap';
import { openChromium } from '../support/chromium.ts';
import { listen, openListeningGate } from '../support/listen.ts';
import { freePort } from '../support/ports.js';
import { eventually } from '../support/postgres.js';
import { ok, signUp } from '../support/users.ts';

const port = await freePort();
const origin = `http://localhost:${port}`;
const gate = await openListeningGate(t, { CORS_ORIGINS: origin });
const browser = await openChromium(t);
const bundle = { entryPoints: ['dist/src/sdk/client/index.js'], bundle: true, write: false };
const script = buildSync({ ...bundle, globalName: 'stepgate' }).outputFiles[0].text;
const site = Fastify({ forceCloseConnections: true });
site.get('/', (_, reply) => reply.type('text/html').send(`<script>${script}</script>`));
await listen(t, site, port);

for (const storage of ["'cookie'", 'localStorage']) {
  t.test(`with ${storage}, a reload right after logOut() keeps the logout`, async (t) => {
    const user = await signUp(gate);
    await ok(gate.post('/logout', {}, user.access));
    const context = await browser.newContext();
    const [page, other] = [await context.newPage(), await context.newPage()];
    const create = `auth = stepgate.createClient({ url: '${gate.url}', storage: ${storage} })`;
    for (const each of [page, other]) await each.goto(origin);
    await page.evaluate(`(${create}).logIn(${JSON.stringify(user.credentials)})`);

    // The browser grants a lock in a later task, which a reload can overtake. Holding the lock in
    // another tab makes the reload win every time.
    await other.evaluate(`new Promise((held) =>
      navigator.locks.request('stepgate logouts ${gate.url}', () => new Promise(() => held())))`);
    await page.evaluate('void auth.logOut()');
    await page.reload();
    await other.close();

    t.equal(await page.evaluate(`(${create}).me()`), null);
    const sessions = () =>
      gate.sql('select from stepgate.sessions where account_id = $1', [user.id]);
    await t.resolves(eventually(async () => (await sessions()).length === 0, 5));
  });
}
