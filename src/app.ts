import jwt from '@fastify/jwt';
import type { FastifyInstance } from 'fastify';
import { accountRoutes } from './http/routes/me.js';
import { adminAccountRoutes } from './http/routes/admin/accounts.js';
import { adminActRoutes } from './http/routes/admin/accounts-id.js';
import { challengeRoutes } from './http/routes/challenge.js';
import type { Config } from './config/config.js';
import type { Deps } from './flows/deps.js';
import { eventRoutes } from './http/routes/events.js';
import { factorRoutes } from './http/routes/factors.js';
import { totpRoutes } from './http/routes/factors-totp.js';
import { webauthnRoutes } from './http/routes/factors-webauthn.js';
import { docsRoutes } from './http/routes/docs.js';
import { healthRoutes } from './http/routes/health.js';
import type { LogStream } from './http/logging.js';
import { describeRoutes } from './http/openapi.js';
import { createServer, installPipeline } from './http/server.js';
import { loginRoutes } from './http/routes/login.js';
import { createHasher } from './core/passwords/hasher.js';
import { ownedRoutes } from './http/routes/sessions.js';
import { sessionTokenRoutes } from './http/routes/refresh.js';
import { verifyRoutes } from './http/routes/verify.js';
import { stepUpRoutes } from './http/routes/step-up.js';
import { openStore } from './core/store.js';
import type { Clock } from './sdk/protocol/time.js';
import { openKeyring } from './core/tokens/keyring.js';
import { jwksRoutes } from './http/routes/well-known.js';
import { createTokens } from './core/tokens/tokens.js';
import { scheduleUpkeep } from './http/upkeep.js';

export interface AppOptions {
  /** Defaults to the system's. */
  clock?: Clock;
  /** Receives the log as JSON lines. Defaults to standard output. */
  logStream?: LogStream;
}

/** Opens and migrates the database and builds the API. The caller listens and closes. */
export async function buildApp(config: Config, options: AppOptions = {}): Promise<FastifyInstance> {
  const { clock = (): Date => new Date(), logStream } = options;
  const store = await openStore(config, clock);
  const hasher = createHasher(config);
  const app = createServer(config, logStream);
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

    loginRoutes(app, deps);
    challengeRoutes(app, deps);
    sessionTokenRoutes(app, deps);
    totpRoutes(app, deps);
    webauthnRoutes(app, deps);
    factorRoutes(app, deps);
    accountRoutes(app, deps);
    ownedRoutes(app, store);
    eventRoutes(app, store.db);
    stepUpRoutes(app, deps);
    verifyRoutes(app, clock);
    jwksRoutes(app, keyring);
    healthRoutes(app, store.db);
    if (config.adminToken) {
      adminAccountRoutes(app, deps);
      adminActRoutes(app, deps);
      (await import('./http/routes/admin/metrics.js')).metricsRoutes(app);
    }
    await docsRoutes(app, config);

    scheduleUpkeep(app, store, keyring);
  } catch (error) {
    await app.close();
    throw error;
  }
  return app;
}
