import { randomUUID } from 'node:crypto';
import t from 'tap';
import { askForCode, newAddress, openMailGate } from '../support/mail.ts';
import { freePort } from '../support/ports.js';
import { eventually } from '../support/postgres.js';
import { launch } from '../support/process.ts';
import { codeBlock } from '../support/readme.ts';
import { openEndpoint, SIGNUP_HOOK_SECRET } from '../support/signup-hook.ts';
import { ok, PASSWORD as password } from '../support/users.ts';

/** Runs the hook under this heading as it stands, and opens a gate that asks it. */
async function openWithHook(t, heading, env) {
  const PORT = await freePort();
  const code = codeBlock('docs/signup.md', 'js', heading);
  const command = [process.execPath, '--input-type=module', '-e', code];
  launch(t, command, { ...env, PORT, SIGNUP_HOOK_SECRET }, { cwd: '.' });
  const SIGNUP_HOOK_URL = `http://127.0.0.1:${PORT}/`;
  const body = JSON.stringify({ data: { email: newAddress(), context: {} } });
  const unsigned = await eventually(() => fetch(SIGNUP_HOOK_URL, { method: 'POST', body }));
  t.equal(unsigned.status, 500, 'an unsigned request gets no decision');
  return openMailGate(t, { SIGNUP_HOOK_URL, SIGNUP_HOOK_SECRET });
}

t.test("the manual's hook allows one email domain", async (t) => {
  const { gate, box } = await openWithHook(t, '## Allowing one email domain');
  for (const email of ['eve@notexample.com', 'eve@example.com.example.org'])
    t.equal((await gate.post('/signup/email', { email, password })).outcome, '403 signup_refused');
  const unverified = await gate.post('/signup', { username: 'eve@example.com', password });
  t.equal(unverified.outcome, '403 signup_refused');
  t.equal((await gate.post('/signup/email', { email: 'Bo@EXAMPLE.com', password })).outcome, '202');

  const asked = await askForCode({ gate, box }, '/signup/email', { email: newAddress(), password });
  const me = await ok(gate.get('/me', (await ok(asked.send())).access_token));
  t.has(me, { roles: ['employee'], claims: { tenant_id: 'example' } });
});

t.test("the manual's hook checks a CAPTCHA", async (t) => {
  const unused = new Set(['solved']);
  const service = await openEndpoint(t, (body) => {
    const { secret, response, remoteip } = JSON.parse(body);
    const isOurs = secret === 'widget-secret' && remoteip === '127.0.0.1';
    return [200, { success: isOurs && unused.delete(response) }];
  });
  const { gate } = await openWithHook(t, '## Checking a CAPTCHA', {
    CAPTCHA_VERIFY_URL: service.url,
    CAPTCHA_SECRET: 'widget-secret',
  });
  const signUp = async (context) =>
    (await gate.post('/signup', { username: randomUUID(), password, context })).outcome;
  t.equal(await signUp(), '403 signup_refused');
  t.equal(await signUp({ captcha: 'guessed' }), '403 signup_refused');
  t.equal(await signUp({ captcha: 'solved' }), '201');
  t.equal(await signUp({ captcha: 'solved' }), '403 signup_refused', 'a token works once');
  service.stop();
  t.equal(await signUp({ captcha: 'solved' }), '503 unavailable');
});
