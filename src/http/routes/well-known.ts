import { Type } from 'typebox';
import type { Keyring } from '../../core/tokens/keyring.js';
import { JWKS_MAX_AGE } from '../../sdk/protocol/access-token.js';
import type { Api } from '../api.js';

const Jwk = Type.Object({
  kty: Type.String(),
  crv: Type.String(),
  x: Type.String(),
  y: Type.String(),
  kid: Type.String(),
  use: Type.String(),
  alg: Type.String(),
});

export function wellKnownRoutes(app: Api, keyring: Keyring): void {
  app.get(
    '/.well-known/jwks.json',
    {
      config: { needs: 'nothing' },
      schema: {
        operationId: 'getJwks',
        tags: ['Service'],
        summary: 'The public keys that verify access tokens',
        response: {
          200: Type.Object({ keys: Type.Array(Jwk) }, { description: 'RFC 7517 keys.' }),
        },
      },
    },
    (_request, reply) => {
      reply.header('cache-control', `public, max-age=${JWKS_MAX_AGE}`);
      return { keys: keyring.jwks() };
    },
  );
}
