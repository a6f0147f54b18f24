import type { KeyObject } from 'node:crypto';
import { createDecoder, createVerifier } from 'fast-jwt';
import type { Assurance } from './assurance.js';
import { Problem } from './problems.js';

/** RFC 9068 §2.1. */
export const ACCESS_TOKEN_TYPE = 'at+jwt';

/** How long, in seconds, the JWKS may be cached. A new key is published longer than this before use. */
export const JWKS_MAX_AGE = 300;

export interface AccessClaims extends Assurance {
  iss: string;
  aud: string;
  sub: string;
  client_id: string;
  iat: number;
  exp: number;
  jti: string;
  sid: string;
  scope: string;
  roles: string[];
  /** The account's own `claims`, which the operator writes. */
  [claim: string]: unknown;
}

export type AccessVerifier = (token: string) => AccessClaims;

/** Checks everything but expiry, which `demandUnexpired` checks against the caller's clock. */
export function createAccessVerifier(
  publicKey: KeyObject,
  issuer: string,
  audience: string,
): AccessVerifier {
  const verify = createVerifier({
    key: publicKey.export({ type: 'spki', format: 'pem' }),
    algorithms: ['ES256'],
    checkTyp: ACCESS_TOKEN_TYPE,
    allowedIss: issuer,
    allowedAud: audience,
    // fast-jwt skips the check of a claim that is absent.
    requiredClaims: [
      'iss',
      'aud',
      'exp',
      'sub',
      'sid',
      'scope',
      'roles',
      'auth_time',
      'amr',
      'acr',
    ],
    ignoreExpiration: true,
  });
  return (token) => orInvalidToken(() => verify(token) as AccessClaims);
}

const decode = createDecoder({ complete: true });

/** Unverified: good only for choosing which key and which rules to verify with. */
export function readHeader(token: string): { typ: string; kid: string } {
  const { header } = orInvalidToken(() => decode(token) as { header: Record<string, unknown> });
  const { typ, kid } = header;
  if (typeof typ !== 'string' || typeof kid !== 'string') throw foreignToken();
  return { typ, kid };
}

export function demandUnexpired(claims: { exp: number }, now: number): void {
  if (!(now < claims.exp)) {
    throw new Problem('invalid_token', 'The token has expired. Refresh it, or log in again.');
  }
}

export function orInvalidToken<T>(verify: () => T): T {
  try {
    return verify();
  } catch {
    throw foreignToken();
  }
}

export function foreignToken(): Problem {
  return new Problem(
    'invalid_token',
    'The bearer token is not a JWT that this service accepts. Send the whole token, without quotes.',
  );
}
