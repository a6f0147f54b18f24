import { createPublicKey, type JsonWebKey } from 'node:crypto';
import {
  type AccessVerifier,
  createAccessVerifier,
  foreignToken,
  JWKS_MAX_AGE,
} from '../protocol/access-token.js';
import { Problem } from '../protocol/problems.js';
import { ask, type Upstream } from './upstream.js';

/** In seconds. Made-up `kid`s cannot cause more fetches than one in this time. */
const COOLDOWN = 5;
/** In seconds. Keys that cannot be fetched again are trusted this long. */
const MAX_STALE = 3600;

export type FindVerifier = (kid: string) => Promise<AccessVerifier>;

export function cacheKeys(upstream: Upstream, now: () => number): FindVerifier {
  let verifiers = new Map<string, AccessVerifier>();
  let fetchedAt = -Infinity;
  let triedAt = -Infinity;
  let fetching: Promise<void> | undefined;
  let failure: unknown;

  function refetch(): Promise<void> | undefined {
    if (fetching || Math.abs(now() - triedAt) < COOLDOWN) return fetching;
    triedAt = now();
    fetching = fetchVerifiers(upstream)
      .then(
        (fetched) => {
          [verifiers, fetchedAt, failure] = [fetched, now(), undefined];
        },
        (error: unknown) => {
          failure = error;
        },
      )
      .finally(() => {
        fetching = undefined;
      });
    return fetching;
  }

  const trusted = (kid: string): AccessVerifier | undefined =>
    now() - fetchedAt < MAX_STALE ? verifiers.get(kid) : undefined;

  return async (kid) => {
    if (!trusted(kid) || now() - fetchedAt >= JWKS_MAX_AGE) {
      const fetched = refetch();
      // During an outage, requests that a cached key can answer do not wait for the retries.
      if (!failure || !trusted(kid)) await fetched;
    }
    const verifier = trusted(kid);
    if (verifier) return verifier;
    if (!failure) throw foreignToken();
    throw new Problem('unavailable', 'The signing keys cannot be fetched. Try again shortly.', {
      cause: failure,
    });
  };
}

async function fetchVerifiers(upstream: Upstream): Promise<Map<string, AccessVerifier>> {
  const { status, body } = await ask(upstream, '/.well-known/jwks.json');
  if (status !== 200) throw new Error(`The JWKS of ${upstream.url} answered ${status}`);
  const keys = (body.keys as JsonWebKey[]).filter(({ alg }) => alg === 'ES256');
  return new Map(
    keys.map((key) => {
      const publicKey = createPublicKey({ key, format: 'jwk' });
      return [String(key.kid), createAccessVerifier(publicKey, upstream.issuer, upstream.audience)];
    }),
  );
}
