import { normalizeIP } from '@fastify/rate-limit';
import type { FastifyRequest } from 'fastify';
import { isIP } from 'node:net';
import type { Visitor } from '../core/visitor.js';

const MAX_USER_AGENT = 256;

export function visitorOf(request: FastifyRequest): Visitor {
  const address = clientAddress(request);
  return {
    actor: request.credential?.kind === 'admin' ? 'admin' : 'user',
    address: normalizeIP(address, 128),
    network: normalizeIP(address, 64),
    userAgent:
      request.headers['user-agent']?.replace(/\p{Cc}/gu, ' ').slice(0, MAX_USER_AGENT) ?? null,
  };
}

/** A trusted proxy may add a port or a zone, or pass on something that is no address at all. */
function clientAddress(request: FastifyRequest): string {
  for (const candidate of [request.ip, request.socket.remoteAddress]) {
    const bare = (candidate ?? '').replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2');
    if (isIP(bare)) return bare.replace(/%.*/, '');
  }
  return 'unknown';
}
