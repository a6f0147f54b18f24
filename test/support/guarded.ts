import { once } from 'node:events';
import { serve } from '@hono/node-server';
import express from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import guard from 'stepgate/guard';
import { createGuard as createExpressGuard } from 'stepgate/guard/express';
import { createGuard as createFetchGuard } from 'stepgate/guard/fetch';
import { listen } from './listen.ts';
import { overHttp } from './process.ts';

const ROUTES = {
  '/user': undefined,
  '/role': { role: 'auditor' },
  '/aal2': { acr: 'aal2' },
  '/recent': { maxAge: 60 },
  '/action': { action: 'close', acr: 'aal2' },
};

export async function served(t, server) {
  if (!server.listening) await once(server, 'listening');
  t.teardown(() => server.close().closeAllConnections());
  return overHttp(`http://localhost:${server.address().port}`);
}

/** The same API on each adapter. `run` is the handler of every route. */
export const ADAPTERS = {
  async fastify(t, options, run) {
    const app = await Fastify().register(guard, options);
    const handler = ({ url, auth, body }) => run(url, auth, body);
    for (const [path, needs] of Object.entries(ROUTES))
      app.get(path, { preHandler: app.needs(needs) }, handler);
    app.post(
      '/pay',
      { preHandler: app.needs({ action: 'pay', details: ({ body, auth }) => auth && body }) },
      handler,
    );
    // With a slow onSend hook, a refusal that Fastify did not wait for would let the handler run.
    app.addHook('onSend', () => new Promise((resolve) => setTimeout(resolve, 1)));
    return listen(t, app);
  },
  express(t, options, run) {
    const [app, guard] = [express().use(express.json()), createExpressGuard(options)];
    t.teardown(guard.close);
    const handler = ({ url, auth, body }, response) => response.json(run(url, auth, body));
    for (const [path, needs] of Object.entries(ROUTES)) app.get(path, guard.needs(needs), handler);
    app.post(
      '/pay',
      guard.needs({ action: 'pay', details: ({ body, auth }) => auth && body }),
      handler,
    );
    return served(t, app.listen(0, '127.0.0.1'));
  },
  fetch(t, options, run) {
    const [app, guard] = [new Hono(), createFetchGuard(options)];
    t.teardown(guard.close);
    const routes = { ...ROUTES, '/pay': { action: 'pay', details: (request) => request.json() } };
    app.all('*', async (c) => {
      const { auth, refusal } = await guard.check(c.req.raw, routes[c.req.path]);
      return (
        refusal ??
        c.json(run(c.req.path, auth, c.req.method === 'POST' ? await c.req.json() : undefined))
      );
    });
    return served(
      t,
      serve({ fetch: app.fetch, port: 0, hostname: '127.0.0.1', overrideGlobalObjects: false }),
    );
  },
};

export async function openGuarded(t, adapter, gate, options = {}) {
  const [ran, errors] = [[], []];
  const all = {
    issuer: `${gate.url}/`,
    clock: gate.clock,
    onError: (error) => errors.push(error),
    ...options,
  };
  const api = await ADAPTERS[adapter](t, all, (path, auth, body) => (ran.push(path), body ?? auth));
  return { ...api, ran, errors };
}
