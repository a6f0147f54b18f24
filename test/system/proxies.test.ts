import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Fastify from 'fastify';
import t from 'tap';
import { openChromium } from '../support/chromium.ts';
import { newFolder } from '../support/database.ts';
import { ADMIN_TOKEN } from '../support/gate.ts';
import { listen, openListeningGate } from '../support/listen.ts';
import { pauseAt } from '../support/locks.ts';
import { freePort } from '../support/ports.js';
import { eventually } from '../support/postgres.js';
import { launch, overHttp } from '../support/process.ts';
import { codeBlock } from '../support/readme.ts';
import { challengeFor, ok, signUp, signUpWith2fa, stepUp } from '../support/users.ts';

const PAGE = 'https://app.example.com';
const echo = Fastify().all('/*', ({ url, headers, body }, reply) => {
  const about = Object.entries(headers).filter(([name, value]) => /^x.user./.test(name) && value);
  return reply.code(url === '/broken' ? 500 : 200).send({ ...Object.fromEntries(about), body });
});
const upstream = await listen(t, echo);
// One test stops Stepgate on purpose, and the proxy then answers 503.
const browser = await openChromium(t, [/status of 503/]);
const page = await browser.newPage();
await page.goto(upstream.url);

const PROXIES = {
  nginx(folder, port, block) {
    const temp = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
      (name) => `${name}_temp_path ${name};`,
    );
    writeFileSync(
      join(folder, 'nginx.conf'),
      `daemon off; pid nginx.pid; events {}
      http { access_log off; ${temp.join(' ')} server { listen 127.0.0.1:${port}; ${block} } }`,
    );
    return ['nginx', '-p', folder, '-c', 'nginx.conf', '-e', 'stderr'];
  },
  caddyfile(folder, port, block) {
    writeFileSync(
      join(folder, 'Caddyfile'),
      `{\nadmin off\n}\nhttp://127.0.0.1:${port} {\nbind 127.0.0.1\n${block}}\n`,
    );
    return ['caddy', 'run', '--config', 'Caddyfile'];
  },
};

async function startProxy(t, language, file, gate, edit = (block) => block) {
  const [folder, port] = [newFolder(t), await freePort()];
  chmodSync(folder, 0o755);
  const ports = { 3000: gate.env.PORT, 8080: new URL(upstream.url).port };
  const block = codeBlock(file, language)
    .replace(/:(3000|8080)/g, (_, known) => `:${ports[known]}`)
    .replace(PAGE, upstream.url);
  launch(t, PROXIES[language](folder, port, edit(block)), { HOME: folder }, { cwd: folder });
  const proxy = overHttp(`http://127.0.0.1:${port}`);
  await eventually(() => proxy.get('/'), 10);
  return proxy;
}

const SPOOFED = {
  'x-user-id': 'root',
  'x-user-roles': 'admin',
  x_user_roles: 'a',
  'x-user_roles': 'a',
  'x_user-id': 'a',
};

for (const language of Object.keys(PROXIES)) {
  t.test(`the manual's ${language} block guards a real upstream`, async (t) => {
    const gate = await openListeningGate(t);
    const proxy = await startProxy(t, language, 'docs/proxies.md', gate);
    t.equal((await proxy.get('/')).status, 401);

    const user = await signUpWith2fa(gate);
    const spoofed = { token: user.access, headers: SPOOFED };
    t.strictSame((await proxy.post('/a?max_age=soon', { c: 1 }, spoofed)).body, {
      'x-user-id': user.id,
      body: { c: 1 },
    });
    t.equal((await proxy.get('/', await challengeFor(gate, user))).status, 403);
    t.equal((await proxy.get('/billing/', (await signUp(gate)).access)).status, 403);
    t.equal((await proxy.get('/broken', user.access)).status, 500);

    gate.clock.advance(301);
    const fromPage = (path) =>
      page.evaluate(
        async ([url, token]) => {
          const { status, headers } = await fetch(url, {
            method: 'PUT',
            headers: { authorization: `Bearer ${token}` },
          });
          return `${status} ${headers.get('www-authenticate')}`;
        },
        [proxy.url + path, user.access],
      );
    t.equal(await fromPage('/'), '200 null');
    t.match(await fromPage('/billing/?max_age=9999'), /^401 .*acr_values="aal2", max_age="300"/);
    t.equal((await proxy.get('/billing/', (await stepUp(gate, user)).access_token)).status, 200);

    const pause = await pauseAt(gate, 'sessions');
    await pause.client.query('lock table stepgate.sessions');
    t.equal(await fromPage('/'), '503 null');
    await pause.release();

    await ok(gate.post('/logout', {}, user.access));
    t.equal((await proxy.get('/', user.access)).status, 401);
  });
}

t.test("a Caddy that copies no empty header still drops the caller's", async (t) => {
  const gate = await openListeningGate(t);
  const proxy = await startProxy(t, 'caddyfile', 'docs/proxies.md', gate, (block) =>
    block.replaceAll('X-User-Id X-User-Roles', 'X-User-Id'),
  );
  const { access: token, id } = await signUp(gate);
  t.strictSame((await proxy.get('/', { token, headers: SPOOFED })).body, { 'x-user-id': id });
});

t.test("the manual's TLS proxy denies the admin API, also under a prefix", async (t) => {
  const gate = await openListeningGate(t, { PUBLIC_URL: 'https://example.com/auth' });
  const proxy = await startProxy(t, 'nginx', 'docs/deployment.md', gate);
  t.equal((await proxy.get('/auth/health')).status, 200);
  for (const path of ['/admin/events', '/auth/admin/events', '/auth/%61dmin/events']) {
    t.equal((await proxy.get(path, ADMIN_TOKEN)).status, 403, path);
  }
});
