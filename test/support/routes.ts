import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { openGate } from './gate.ts';

const SOME_ID = '00000000-0000-4000-8000-000000000000';

/** An app, every route that was added to it, the hidden ones included, and how often each handler ran. */
export async function openGateWithRoutes(t, settings) {
  const routes = [];
  const handled = new Map();
  const watch = ({ fastify }) =>
    fastify.addHook('onRoute', (route) => {
      const { method, url, schema = {}, handler } = route;
      route.handler = function (request, reply) {
        const name = `${request.method} ${url}`;
        handled.set(name, (handled.get(name) ?? 0) + 1);
        return handler.call(this, request, reply);
      };
      for (const verb of [method].flat()) {
        const path = url.replace(/:\w+/g, SOME_ID);
        const example = schema.body?.examples[0];
        routes.push({ method: verb, name: `${verb} ${url}`, url, path, schema, example });
      }
    });
  subscribe('fastify.initialization', watch);
  const gate = await openGate(t, settings);
  await gate.app.ready();
  unsubscribe('fastify.initialization', watch);
  return { gate, routes, handled };
}
