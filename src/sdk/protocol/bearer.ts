import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Problem, ProblemBody } from './problems.js';

export function readBearer(request: FastifyRequest): string | undefined {
  return /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
}

export function sendProblem(reply: FastifyReply, { body }: Problem): FastifyReply {
  if (body.status === 401 || body.code === 'insufficient_scope') {
    reply.header('www-authenticate', bearerChallenge(reply.request, body));
  }
  if (body.retry_after !== undefined) reply.header('retry-after', body.retry_after);
  return reply
    .code(body.status)
    .header('cache-control', 'no-store')
    .type('application/problem+json; charset=utf-8')
    .send(JSON.stringify(body));
}

/** RFC 6750 §3, with the step-up parameters of RFC 9470 §3. */
function bearerChallenge(request: FastifyRequest, body: ProblemBody): string {
  // RFC 6750 §3.1: a request that carried no token gets no error code.
  if (body.code === 'invalid_credentials' || readBearer(request) === undefined) {
    return 'Bearer realm="api"';
  }
  const parameters = { error: body.code, acr_values: body.acr_values, max_age: body.max_age };
  const pairs = Object.entries(parameters).filter(([, value]) => value !== undefined);
  return `Bearer ${pairs.map(([name, value]) => `${name}="${String(value)}"`).join(', ')}`;
}
