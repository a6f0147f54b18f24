import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { openGate } from './gate.ts';

const SOME_ID = '00000000-0000-4000-8000-000000000000';

/** An app, and every route that was added to it, the hidden ones included. */
export async function openGateWithRoutes(t, settings) {
  const routes = [];
  const watch = ({ fastify }) =>
    fastify.addHook('onRoute', ({ method, url, schema = {} }) => {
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
  return { gate, routes };
}
