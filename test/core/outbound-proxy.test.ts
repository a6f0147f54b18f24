import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { createRequire } from 'node:module';
import { connect } from 'node:net';
import { loadConfig } from 'stepgate';
import t from 'tap';
import { callHttp } from '#src/core/outbound/http.js';
import { newCertificate } from '../support/certificate.ts';
import { openGate } from '../support/gate.ts';
import { served } from '../support/guarded.ts';
import { needsPrograms } from '../support/needs.ts';
import { eventually } from '../support/postgres.js';
import { finish, launch } from '../support/process.ts';
import { openReceiver } from '../support/receiver.ts';
import { PASSWORD, signUp } from '../support/users.ts';

const basic = (credentials) => `Basic ${btoa(credentials)}`;

/** A proxy that demands a login, and reaches only this machine. `onConnect` replaces its tunnel. */
async function openProxy(t) {
  const proxy = { seen: [], sockets: new Set() };
  const admits = ({ method, url, headers }) => (
    proxy.seen.push(`${method} ${url}`),
    headers['proxy-authorization'] === basic('me:p@ss-word')
  );
  const server = http.createServer((request, response) => {
    if (!admits(request)) return response.writeHead(407).end();
    const { port, pathname: path } = new URL(request.url);
    const { method, headers } = request;
    const forwarded = http.request({ host: '127.0.0.1', port, path, method, headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    request.pipe(forwarded.on('error', () => response.destroy()));
  });
  server.on('connect', (request, socket) => {
    if (!admits(request)) return socket.end('HTTP/1.1 407 Login\r\n\r\n');
    if (proxy.onConnect) return proxy.onConnect(socket);
    const target = connect(request.url.split(':')[1], '127.0.0.1', () => {
      socket.write('HTTP/1.1 200 OK\r\n\r\n');
      socket.pipe(target).pipe(socket);
    }).on('error', () => socket.destroy());
  });
  server.on('connection', (socket) => proxy.sockets.add(socket.on('error', () => {})));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => (server.close(), proxy.sockets.forEach((socket) => socket.destroy())));
  proxy.url = `http://me:p%40ss-word@127.0.0.1:${server.address().port}`;
  return proxy;
}

const get = (settings, url, signal = AbortSignal.timeout(10_000)) =>
  callHttp(loadConfig(settings), { url, method: 'GET', headers: {}, signal, maxBytes: 100 });

t.test('a listed host is called directly, and the proxy library is not loaded', async (t) => {
  const proxy = await openProxy(t);
  const server = http.createServer((_, response) => response.end('hello'));
  const { url } = await served(t, server.listen(0, '127.0.0.1'));
  const loaded = () =>
    Object.keys(createRequire(import.meta.url).cache).some((path) => path.includes('/undici/'));
  const through = async (OUTBOUND_PROXY_BYPASS) => {
    await get({ OUTBOUND_PROXY_URL: proxy.url, OUTBOUND_PROXY_BYPASS }, url);
    return proxy.seen.splice(0).length > 0;
  };
  await get({}, url);
  for (const list of ['localhost', 'a.example, .LOCALHOST', '*.localhost,::1'])
    t.notOk(await through(list), list);
  t.notOk(loaded());
  for (const list of ['', 'host', 'a.localhost']) t.ok(await through(list), list);
  t.ok(loaded());
});

t.test('webhooks and breach lookups go through the proxy', async (t) => {
  const [proxy, receiver] = [await openProxy(t), await openReceiver(t)];
  const hash = createHash('sha1').update('listed-password').digest('hex').toUpperCase();
  const list = http.createServer((_, response) => response.end(`${hash.slice(5)}:1`));
  const { url } = await served(t, list.listen(0, '127.0.0.1'));
  const settings = { BREACHED_PASSWORDS_URL: url, OUTBOUND_PROXY_URL: proxy.url };
  const gate = await openGate(t, { ...receiver.settings, ...settings });
  const { body } = await gate.post('/signup', { username: 'a', password: 'listed-password' });
  t.equal(body.code, 'weak_password');
  await signUp(gate);
  t.equal((await eventually(() => receiver.hooks[0])).verify().type, 'account_created');
  t.equal(proxy.seen[0], `GET ${url}/range/${hash.slice(0, 5)}`);
  t.equal(proxy.seen.at(-1), `POST ${receiver.settings.WEBHOOK_URL}`);
});

t.test("a URL's own credentials reach its server, and the connection is reused", async (t) => {
  const proxy = await openProxy(t);
  const server = http.createServer(({ headers }, response) => response.end(headers.authorization));
  const url = (await served(t, server.listen(0, '127.0.0.1'))).url.replace('//', '//a:b%23@');
  for (const config of [loadConfig({}), loadConfig({ OUTBOUND_PROXY_URL: proxy.url })]) {
    for (let n = 0; n < 5; n++) {
      const signal = AbortSignal.timeout(10_000);
      const call = { url, method: 'GET', headers: {}, signal, maxBytes: 100 };
      t.equal((await callHttp(config, call)).body.toString(), basic('a:b#'));
    }
  }
  t.ok(proxy.sockets.size <= 2);
});

t.test(
  'a refused proxy login is logged without credentials, and nothing goes direct',
  async (t) => {
    const [proxy, receiver] = [await openProxy(t), await openReceiver(t)];
    const OUTBOUND_PROXY_URL = proxy.url.replace('p%40ss', 'wrong');
    const BREACHED_PASSWORDS_URL = 'https://localhost:1';
    const settings = { ...receiver.settings, OUTBOUND_PROXY_URL, BREACHED_PASSWORDS_URL };
    const gate = await openGate(t, settings);
    await signUp(gate, 'a', PASSWORD);
    const failures = () => gate.log.filter((line) => /OUTBOUND_PROXY_URL.*407/.test(line));
    await eventually(() => failures().length === 2, 10);
    t.notMatch(gate.log.join(), new RegExp(`wrong-word|${btoa('me:wrong-word').slice(0, 16)}`));
    t.strictSame(receiver.hooks, []);
    t.equal((await gate.sql('select from stepgate.outbox')).length, 1);
  },
);

t.test('a proxy that drops or ignores CONNECT is asked once, and the call ends', async (t) => {
  const proxy = await openProxy(t);
  const call = (signal) => get({ OUTBOUND_PROXY_URL: proxy.url }, 'https://localhost:1', signal);
  proxy.onConnect = (socket) => socket.destroy();
  await t.rejects(call(), /OUTBOUND_PROXY_URL failed/);

  const timeout = new AbortController();
  let hungUp;
  proxy.onConnect = (socket) => ((hungUp = once(socket.resume(), 'end')), timeout.abort());
  await t.rejects(call(timeout.signal), /no answer came in time/);
  await hungUp;
  t.equal(proxy.seen.length, 2);
});

t.test(
  'an https call is tunnelled and its certificate checked',
  needsPrograms('openssl'),
  async (t) => {
    const [proxy, files] = [await openProxy(t), newCertificate(t)];
    const keys = { key: readFileSync(files.key), cert: readFileSync(files.cert) };
    const server = https.createServer(keys, ({ headers }, response) =>
      response.end(`proxy login: ${headers['proxy-authorization']}`),
    );
    const url = (await served(t, server.listen(0, '127.0.0.1'))).url.replace('http', 'https');
    await t.rejects(get({ OUTBOUND_PROXY_URL: proxy.url }, url), /self.signed/);

    // Node reads NODE_EXTRA_CA_CERTS only at start.
    const script = `import { loadConfig } from '#src/config/load.js';
    import { callHttp } from '#src/core/outbound/http.js';
    const call = { url: '${url}', method: 'GET', signal: AbortSignal.timeout(20000), maxBytes: 99 };
    console.log(String((await callHttp(loadConfig(), call)).body));`;
    const env = { OUTBOUND_PROXY_URL: proxy.url, NODE_EXTRA_CA_CERTS: files.cert };
    const node = [process.execPath, '--input-type=module', '-e', script];
    t.has(await finish(launch(t, node, env, { cwd: '.' })), { stdout: 'proxy login: undefined\n' });
    t.strictSame(proxy.seen, Array(2).fill(`CONNECT ${new URL(url).host}`));
  },
);

t.test(
  'proxy settings that cannot be obeyed are refused without quoting the password',
  async (t) => {
    for (const url of [
      'proxy:3128',
      'socks5://u:hush@p',
      'http://u:hush%ff@p',
      'http://u:hush@p/a.pac',
    ])
      t.throws(
        () => loadConfig({ OUTBOUND_PROXY_URL: url }),
        /^(?!.*hush)OUTBOUND_PROXY_URL must look/,
      );
    for (const list of ['10.0.0.0/8', 'a.example:80', 'https://a.example', '*'])
      t.throws(() => loadConfig({ OUTBOUND_PROXY_BYPASS: list }), /must list host names/);
  },
);
