import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Fastify from 'fastify';
import t from 'tap';
import { newFolder } from '../support/database.ts';
import { listen, openListeningGate } from '../support/listen.ts';
import { eventually, freePort } from '../support/postgres.js';
import { launch, overHttp } from '../support/process.ts';
import { codeBlock } from '../support/readme.ts';
import { challengeFor, ok, signUp, signUpWith2fa, stepUp } from '../support/users.ts';

t.test("the manual's nginx snippet guards a real upstream", async (t) => {
  const gate = await openListeningGate(t);
  const echo = Fastify().all('/*', ({ headers, body }) => ({
    id: headers['x-user-id'],
    roles: headers['x-user-roles'],
    body,
  }));
  const upstream = await listen(t, echo);

  const [folder, port] = [newFolder(t), await freePort()];
  chmodSync(folder, 0o755);
  const snippet = codeBlock('docs/proxies.md', 'nginx').replace(/:(3000|8080)/g, (_, known) =>
    known === '3000' ? `:${gate.env.PORT}` : `:${new URL(upstream.url).port}`,
  );
  const temp = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (name) => `${name}_temp_path ${name};`,
  );
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; pid nginx.pid; events {}
    http { access_log off; ${temp.join(' ')} server { listen 127.0.0.1:${port}; ${snippet} } }`,
  );
  launch(t, ['nginx', '-p', folder, '-c', 'nginx.conf', '-e', 'stderr']);
  const proxy = overHttp(`http://127.0.0.1:${port}`);
  t.equal((await eventually(() => proxy.get('/'), 10)).status, 401);

  const user = await signUpWith2fa(gate);
  const spoofed = { token: user.access, headers: { 'x-user-id': 'root', 'x-user-roles': 'admin' } };
  t.strictSame((await proxy.post('/a?b', { c: 1 }, spoofed)).body, { id: user.id, body: { c: 1 } });
  t.equal((await proxy.get('/', await challengeFor(gate, user))).status, 403);
  t.equal((await proxy.get('/billing/', (await signUp(gate)).access)).status, 403);

  gate.clock.advance(301);
  const stale = await proxy.get('/billing/?max_age=9999', user.access);
  t.match(stale, {
    status: 401,
    headers: { 'www-authenticate': 'acr_values="aal2", max_age="300"' },
  });
  t.equal((await proxy.get('/billing/', (await stepUp(gate, user)).access_token)).status, 200);

  await ok(gate.post('/logout', {}, user.access));
  t.equal((await proxy.get('/', user.access)).status, 401);
});
