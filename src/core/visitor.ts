import { normalizeIP } from '@fastify/rate-limit';

/** Who is calling, and from where. */
export interface Visitor {
  actor: 'user' | 'admin';
  address: string;
  /** The address, or for IPv6 its /64, which one subscriber holds whole. */
  network: string;
  userAgent: string | null;
  /** The request's `Accept-Language`. */
  languages: string | null;
}

export function networkOf(address: string): string {
  return normalizeIP(address, 64);
}
