import jwt from '@fastify/jwt';
import type { FastifyInstance } from 'fastify';
import { accountRoutes } from './accounts/routes.js';
import { adminAccountRoutes } from './admin/account-routes.js';
import { adminActRoutes } from './admin/act-routes.js';
import { challengeRoutes } from './challenge/routes.js';
import type { Config } from './config/config.js';
import type { Deps } from './deps.js';
import { eventRoutes } from './events/routes.js';
import { factorRoutes } from './factors/routes.js';
import { totpRoutes } from './factors/totp/routes.js';
import { webauthnRoutes } from './factors/webauthn/routes.js';
import { docsRoutes } from './http/docs-routes.js';
import { healthRoutes } from './http/health-routes.js';
import type { LogStream } from './http/logging.js';
import { describeRoutes } from './http/openapi.js';
import { createServer, installPipeline } from './http/server.js';
import { loginRoutes } from './login/routes.js';
import { createHasher } from './passwords/hasher.js';
import { ownedRoutes } from './sessions/owned-routes.js';
import { sessionTokenRoutes } from './sessions/token-routes.js';
import { verifyRoutes } from './sessions/verify-routes.js';
import { stepUpRoutes } from './step-up/routes.js';
import { openStore } from './store.js';
import type { Clock } from './time.js';
import { openKeyring } from './tokens/keyring.js';
import { jwksRoutes } from './tokens/routes.js';
import { createTokens } from './tokens/tokens.js';
import { scheduleUpkeep } from './upkeep.js';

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
      (await import('./admin/metrics.js')).metricsRoutes(app);
    }
    await docsRoutes(app, config);

    scheduleUpkeep(app, store, keyring);
  } catch (error) {
    await app.close();
    throw error;
  }
  return app;
}
