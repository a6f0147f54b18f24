import { Hono } from 'hono';
import { jwk } from 'hono/jwk';
import { startStepgate } from 'stepgate/testing';
import t from 'tap';
import { newDatabase, SECRET_KEY } from '../support/database.ts';
import { freePort } from '../support/ports.js';
import { eventually } from '../support/postgres.js';
import { finish, launch, NODE, overHttp } from '../support/process.ts';
import { codeBlock } from '../support/readme.ts';
import { signUp } from '../support/users.ts';

/** Runs a block of the manual as it stands, where the package's own name resolves. */
function run(t, page, heading, env) {
  return launch(t, [...NODE, '--input-type=module', '-e', codeBlock(page, 'js', heading)], env, {
    cwd: '.',
  });
}

async function start(t, page, heading, env) {
  const PORT = await freePort();
  run(t, page, heading, { ...env, PORT });
  const api = overHttp(`http://localhost:${PORT}`);
  t.equal((await eventually(() => api.get('/balance'))).outcome, '401 invalid_token');
  return api;
}

const stepgate = await startStepgate({
  DATABASE_URL: await newDatabase(t),
  SECRET_KEY,
  REQUIRE_2FA: 'true',
});
t.teardown(stepgate.close);

for (const heading of ['## Express', '## Hono']) {
  t.test(`the recipe under ${heading} runs`, async (t) => {
    const api = await start(t, 'docs/guard.md', heading, { STEPGATE_URL: stepgate.url });
    const user = await stepgate.signIn();
    t.strictSame((await api.get('/balance', user.accessToken)).body, { of: user.id });
    const { action, details } = (await api.post('/transfer', { to: 'bob' }, user.accessToken)).body;
    const headers = {
      ...user.headers,
      'action-token': await stepgate.approve(user, { action, details }),
    };
    t.strictSame((await api.post('/transfer', { to: 'bob' }, { headers })).body, { to: 'bob' });
  });
}

t.test("Hono's own middleware takes a token only when it is told the type", async (t) => {
  const { headers } = await stepgate.signIn();
  const ask = async (more) => {
    const options = {
      jwks_uri: `${stepgate.url}/.well-known/jwks.json`,
      alg: ['ES256'],
      verification: { iss: stepgate.url, aud: 'stepgate', ...more },
    };
    return (
      await new Hono()
        .use(jwk(options))
        .get('/', (c) => c.text('in'))
        .request('/', { headers })
    ).status;
  };
  t.strictSame([await ask(), await ask({ typ: 'at+jwt' })], [401, 200]);
});

t.test('the recipe for mounting runs', async (t) => {
  const api = await start(t, 'docs/mounting.md', '# ', {
    DATABASE_URL: await newDatabase(t),
    SECRET_KEY,
  });
  const user = await signUp(overHttp(`${api.url}/auth`));
  t.strictSame((await api.get('/balance', user.access)).body, { of: user.id });
});

t.test("the recipe for testing one's own API passes, and its process ends", async (t) => {
  t.match(await finish(run(t, 'docs/guard.md', '## Testing')), { status: 0, stdout: /pass 1/ });
});

t.test(
  'a test user can approve more often than there are recovery codes, and log out',
  async (t) => {
    const user = await stepgate.signIn({ acr: 'aal2' });
    for (let count = 0; count < 12; count++)
      t.type(await stepgate.approve(user, { action: 'pay' }), 'string');
    await stepgate.logOut(user);
    await t.rejects(stepgate.approve(user, { action: 'pay' }), { code: 'invalid_token' });
  },
);
