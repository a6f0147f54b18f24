import { once } from 'node:events';
import cookie from '@fastify/cookie';
import jwt from '@fastify/jwt';
import express from 'express';
import Fastify from 'fastify';
import { loadConfig } from 'stepgate';
import stepgate from 'stepgate/fastify';
import guard from 'stepgate/guard';
import t from 'tap';
import { newDatabase, SECRET_KEY } from '../support/database.ts';
import { openGate } from '../support/gate.ts';
import { listen } from '../support/listen.ts';
import { freePort } from '../support/ports.js';
import { eventually, query } from '../support/postgres.js';
import { overHttp } from '../support/process.ts';
import { challengeFor, PASSWORD, signUpWith2fa } from '../support/users.ts';

t.test('mounted, Stepgate and its host leave each other alone, and close together', async (t) => {
  const PORT = String(await freePort());
  const env = { PORT, DATABASE_URL: await newDatabase(t), SECRET_KEY, LOG_LEVEL: 'silent' };
  const [log, finished] = [[], []];
  const host = Fastify({ logger: { stream: { write: (line) => log.push(JSON.parse(line)) } } });
  await host.register(cookie).register(jwt, { secret: 'the host has its own' });
  await host.register(guard, { issuer: `http://localhost:${PORT}/auth` });
  host.setErrorHandler((error, _request, reply) => reply.code(418).send({ host: error.message }));
  host.addContentTypeParser('text/csv', { parseAs: 'string' }, async (_request, text) =>
    text.split(','),
  );
  host.addHook('preSerialization', async (_request, _reply, payload) => ({ wrapped: payload }));
  host.addHook('onResponse', async ({ url }) => void finished.push(url));
  await host.register(stepgate, { prefix: '/auth', config: loadConfig(env) });
  host.post('/authors', (request) => request.body);
  host.get('/mine', { preHandler: host.needs() }, (request) => request.auth.iss);
  const api = await listen(t, host, Number(PORT));
  const gate = { ...overHttp(`${api.url}/auth`), clock: () => new Date() };

  const user = await signUpWith2fa(gate);
  t.equal((await api.get('/mine', user.access)).body, `${api.url}/auth`);
  t.equal(
    (await gate.get('/me', await challengeFor(gate, user))).outcome,
    '403 insufficient_scope',
  );
  t.equal((await gate.post('/login', { username: 5 })).outcome, '400 invalid_request');
  t.equal((await gate.get('/nowhere')).outcome, '404 not_found');
  t.match(
    (await gate.post('/signup', { username: 'c', password: PASSWORD, use_cookie: true })).headers[
      'set-cookie'
    ],
    'Path=/auth',
  );
  t.match((await gate.get('')).body, '/auth/docs/static/swagger-ui.css');
  t.equal((await gate.get('/docs/static/swagger-ui.css')).status, 200);
  t.equal((await host.inject('/%61uth/health')).statusCode, 200);
  t.ok(finished.includes('/%61uth/health'));

  const own = await host.inject({
    method: 'POST',
    url: '/authors',
    headers: { 'content-type': 'text/csv' },
    payload: 'a,'.repeat(20_000),
  });
  t.equal(own.json().wrapped.length, 20_001);
  t.strictSame(Object.keys(own.headers).sort(), [
    'connection',
    'content-length',
    'content-type',
    'date',
  ]);
  t.equal(
    (
      await host.inject({
        method: 'POST',
        url: '/authors',
        headers: { 'content-type': 'application/json' },
        payload: '{',
      })
    ).statusCode,
    418,
  );
  t.match((await api.get('/nowhere')).body, {
    wrapped: { message: /Route GET:\/nowhere not found/ },
  });
  t.ok(log.some(({ req }) => req?.url === '/mine'));
  t.strictSame(
    log.filter(({ level }) => level > 30),
    [],
  );

  await host.close();
  const open = `select from pg_stat_activity where datname = current_database() and application_name = 'stepgate'`;
  t.ok(await eventually(async () => (await query(env.DATABASE_URL, open)).length === 0, 10));
});

t.test('a prefix that PUBLIC_URL contradicts, or none, stops the start', async (t) => {
  const mount = (prefix) =>
    Fastify()
      .register(stepgate, {
        prefix,
        config: loadConfig({ PUBLIC_URL: 'https://example.com/login' }),
      })
      .ready();
  await t.rejects(mount('/auth'), /PUBLIC_URL must end with the prefix \/auth/);
  await t.rejects(mount(), /needs a plain prefix/);
});

t.test("inside Express, Stepgate's answers do not name the framework", async (t) => {
  const { app } = await openGate(t);
  await app.ready();
  const server = express()
    .get('/mine', (_request, response) => response.end())
    .use((request, response) => app.routing(request, response))
    .listen(0, '127.0.0.1');
  t.teardown(() => server.close().closeAllConnections());
  await once(server, 'listening');
  const api = overHttp(`http://127.0.0.1:${server.address().port}`);
  t.equal((await api.get('/mine')).headers['x-powered-by'], 'Express');
  const { status, headers } = await api.get('/health');
  t.strictSame([status, headers['x-powered-by']], [200, undefined]);
});
