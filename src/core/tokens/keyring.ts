import { createSigner } from 'fast-jwt';
import { activeKey, readSigningKeys, type SigningKey } from '../keys/signing-keys.js';
import {
  ACCESS_TOKEN_TYPE,
  type AccessClaims,
  type AccessVerifier,
  createAccessVerifier,
} from '../../sdk/protocol/access-token.js';
import type { Store } from '../store.js';

interface ReadyKey extends SigningKey {
  signAccess(claims: AccessClaims): string;
  verifyAccess: AccessVerifier;
}

export interface PublicJwk {
  kty: string;
  crv: string;
  x: string;
  y: string;
  kid: string;
  use: 'sig';
  alg: 'ES256';
}

/** This instance's copy of the signing keys. */
export interface Keyring {
  active(): ReadyKey;
  has(kid: string): boolean;
  /** Asks the database about an unknown `kid`: another instance may have seen it first. */
  find(kid: string): Promise<ReadyKey | undefined>;
  jwks(): PublicJwk[];
  reload(): Promise<void>;
}

export async function openKeyring({ config, clock, db, keys: root }: Store): Promise<Keyring> {
  let keys: ReadyKey[] = [];
  let reloading: Promise<void> | undefined;

  const known = (kid: string): ReadyKey | undefined => keys.find((key) => key.kid === kid);

  function prepare(key: SigningKey): ReadyKey {
    const header = { alg: 'ES256', typ: ACCESS_TOKEN_TYPE };
    return {
      ...key,
      signAccess: createSigner({ key: key.privateKey, algorithm: 'ES256', kid: key.kid, header }),
      verifyAccess: createAccessVerifier(key.publicKey, config.publicUrl, config.audience),
    };
  }

  function reload(): Promise<void> {
    reloading ??= readSigningKeys(db, root, clock())
      .then((stored) => {
        keys = stored.map((key) => known(key.kid) ?? prepare(key));
      })
      .finally(() => {
        reloading = undefined;
      });
    return reloading;
  }

  await reload();
  return {
    reload,
    active: () => activeKey(keys, clock()),
    has: (kid) => known(kid) !== undefined,
    async find(kid) {
      if (!known(kid)) await reload();
      return known(kid);
    },
    jwks: () =>
      keys.map(({ kid, publicKey }) => ({
        ...(publicKey.export({ format: 'jwk' }) as Pick<PublicJwk, 'kty' | 'crv' | 'x' | 'y'>),
        kid,
        use: 'sig',
        alg: 'ES256',
      })),
  };
}
