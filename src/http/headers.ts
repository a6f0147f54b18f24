import { IncomingMessage, type OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import cors from '@fastify/cors';
import helmet from 'helmet';
import { type Config, isHttps } from '../config/config.js';
import { DAY, HOUR } from '../protocol/time.js';
import type { Api } from './api.js';

export async function setHeaders(app: Api, config: Config): Promise<void> {
  const onEveryResponse = { ...securityHeaders(config), 'cache-control': 'no-store' };
  app.addHook('onRequest', (request, reply, done) => {
    reply.headers(onEveryResponse).header('x-request-id', request.id);
    // A host framework, such as Express, may have set this header.
    reply.raw.removeHeader('x-powered-by');
    done();
  });

  if (config.corsOrigins.length === 0) return;
  await app.register(cors, {
    origin: config.corsOrigins,
    credentials: true,
    methods: ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'],
    exposedHeaders: ['WWW-Authenticate', 'Retry-After', 'X-Request-Id'],
    maxAge: 2 * HOUR,
    strictPreflight: false,
  });
}

/** Helmet's headers do not depend on the request, so they are worked out once. */
function securityHeaders(config: Config): OutgoingHttpHeaders {
  const secure = helmet({
    contentSecurityPolicy: {
      useDefaults: false,
      directives: { defaultSrc: ["'none'"], frameAncestors: ["'none'"] },
    },
    // HSTS leaves out subdomains, because they may host other services.
    strictTransportSecurity: isHttps(config) && { maxAge: 365 * DAY, includeSubDomains: false },
    xFrameOptions: { action: 'deny' },
    // These headers matter only to obsolete browsers or to pages with links, and would add bytes to
    // every response.
    originAgentCluster: false,
    xDnsPrefetchControl: false,
    xDownloadOptions: false,
    xPermittedCrossDomainPolicies: false,
    xXssProtection: false,
  });
  const response = new ServerResponse(new IncomingMessage(new Socket()));
  secure(response.req, response, () => undefined);
  return response.getHeaders();
}
