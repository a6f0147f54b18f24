import type { IncomingMessage } from 'node:http';
import cookie from '@fastify/cookie';
import Fastify from 'fastify';
import { type Config, pathPrefix } from '../config/config.js';
import type { Deps } from '../flows/deps.js';
import type { Api } from './api.js';
import { BODY_LIMIT, parseBodies } from './body.js';
import { drainOnClose } from './drain.js';
import { answerWithProblems, onClientError, onFrameworkError } from './errors.js';
import { setHeaders } from './headers.js';
import { loggingOptions, logRequests, type LogStream } from './logging.js';
import { limitRates } from './rate-limit.js';
import { createScopeGuard } from './scope-guard.js';
import { validateStrictly } from './validation.js';
import { trustedProxies } from './visitor.js';

const REQUEST_TIMEOUT_MS = 10_000;
const METADATA = '/.well-known/oauth-authorization-server';

export function createServer(config: Config, logStream: LogStream | undefined): Api {
  const prefix = pathPrefix(config);
  return Fastify({
    ...loggingOptions(config.logLevel, logStream),
    trustProxy: config.trustProxy.length > 0 && config.trustProxy,
    bodyLimit: BODY_LIMIT,
    requestTimeout: REQUEST_TIMEOUT_MS,
    http: { headersTimeout: REQUEST_TIMEOUT_MS, connectionsCheckingInterval: 1000 },
    return503OnClosing: false,
    clientErrorHandler: onClientError,
    frameworkErrors: onFrameworkError,
    rewriteUrl: (request) => routedUrl(request, prefix),
  }).withTypeProvider();
}

/**
 * A proxy may strip the prefix of PUBLIC_URL or pass it on. And one such as Envoy asks `/verify` with
 * the method and the path of the request that it guards.
 */
function routedUrl(request: IncomingMessage, prefix: string): string {
  const { url = '/', method } = request;
  // RFC 8414 §3.1 puts the issuer's path last.
  if (url === METADATA + prefix) return METADATA;
  const own = url.startsWith(`${prefix}/`) ? url.slice(prefix.length) : url;
  const [asked, path, query = ''] = /^\/verify(\/[^?]*)?(\?.*)?$/.exec(own) ?? [];
  if (asked === undefined || (method === 'OPTIONS' && path === undefined)) return own;
  if (method !== 'HEAD') request.method = 'GET';
  return `/verify${query}`;
}

/** What every request passes through, in order. */
export async function installPipeline(app: Api, deps: Deps): Promise<void> {
  app.decorate('isTrustedProxy', trustedProxies(deps.config.trustProxy));
  await app.register(cookie, { hook: false });
  await setHeaders(app, deps.config);
  await limitRates(app, deps.config.rateLimitPerMinute);
  parseBodies(app);
  validateStrictly(app);

  const guard = createScopeGuard(deps);
  app.decorateRequest('credential', null);
  app.addHook('preHandler', guard);

  answerWithProblems(app, guard);
  logRequests(app);
  drainOnClose(app);
}
