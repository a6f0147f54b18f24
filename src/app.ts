import jwt from '@fastify/jwt';
import type { FastifyInstance } from 'fastify';
import type { Config } from './config/config.js';
import { createHasher } from './core/passwords/hasher.js';
import { openStore } from './core/store.js';
import { openKeyring } from './core/tokens/keyring.js';
import { createTokens } from './core/tokens/tokens.js';
import type { Deps } from './flows/deps.js';
import type { LogStream } from './http/logging.js';
import { describeRoutes } from './http/openapi.js';
import { addRoutes } from './http/routes/all.js';
import { createServer, installPipeline } from './http/server.js';
import { scheduleUpkeep } from './http/upkeep.js';
import type { Clock } from './sdk/protocol/time.js';

export interface AppOptions {
  /** Defaults to the system's. */
  clock?: Clock;
  /** Receives the log as JSON lines. Defaults to standard output. */
  logStream?: LogStream;
}

/** Opens and migrates the database and builds the API. The caller listens and closes. */
export async function buildApp(config: Config, options: AppOptions = {}): Promise<FastifyInstance> {
  const { clock = (): Date => new Date(), logStream } = options;
  const app = createServer(config, logStream);
  const store = await openStore(config, clock, { warn: (message) => app.log.warn(message) });
  const hasher = createHasher(config);
  app.addHook('onClose', async () => {
    await hasher.close();
    await store.db.destroy();
  });

  try {
    const keyring = await openKeyring(store);
    await app.register(jwt, { secret: keyring.active().sharedSecret });
    const deps: Deps = { ...store, hasher, tokens: createTokens(app.jwt, keyring, config, clock) };

    await installPipeline(app, deps);
    await describeRoutes(app, config);

    await addRoutes(app, deps, keyring);

    scheduleUpkeep(app, store, keyring);
  } catch (error) {
    await app.close();
    throw error;
  }
  return app;
}
