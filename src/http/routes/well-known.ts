import { Type } from 'typebox';
import type { Config } from '../../config/config.js';
import type { Keyring } from '../../core/tokens/keyring.js';
import { ALGORITHMS, JWKS_MAX_AGE, type PublicJwk } from '../../protocol/access-token.js';
import type { Api } from '../api.js';

const kty = Type.String({ description: 'The key type: `EC` or `RSA`.' });
const keyFields = {
  kid: Type.String({ description: "The key's id, which a token names in its header." }),
  use: Type.String({ description: 'Always `sig`, for signatures.' }),
  alg: Type.String({ description: 'The algorithm: `ES256` or `RS256`.' }),
};
const Jwk = Type.Unsafe<PublicJwk>(
  Type.Union([
    Type.Object({
      kty,
      crv: Type.String({ description: 'For an EC key: the curve.' }),
      x: Type.String({ description: 'For an EC key: the x coordinate.' }),
      y: Type.String({ description: 'For an EC key: the y coordinate.' }),
      ...keyFields,
    }),
    Type.Object({
      kty,
      n: Type.String({ description: 'For an RSA key: the modulus.' }),
      e: Type.String({ description: 'For an RSA key: the exponent.' }),
      ...keyFields,
    }),
  ]),
);

const NO_ENDPOINT = 'The specifications require this member. Its URL answers 404.';

const Metadata = Type.Object(
  {
    issuer: Type.String({ description: '`PUBLIC_URL`, which is the `iss` claim of tokens.' }),
    jwks_uri: Type.String({ description: 'The URL of the public keys.' }),
    authorization_endpoint: Type.String({ description: NO_ENDPOINT }),
    token_endpoint: Type.String({ description: NO_ENDPOINT }),
    subject_types_supported: Type.Array(Type.String(), {
      description: 'Only `public`: every service sees the same `sub`.',
    }),
    id_token_signing_alg_values_supported: Type.Array(Type.String(), {
      description:
        'The signing algorithms of access tokens. Verifiers look for them under this name.',
    }),
    response_types_supported: Type.Array(Type.String(), {
      description: 'Only `none`, because there is no OAuth flow.',
    }),
    grant_types_supported: Type.Array(Type.String(), {
      description: 'Only the URL of `POST /login`, because there is no OAuth grant.',
    }),
  },
  {
    title: 'Metadata',
    description: 'RFC 8414 and OpenID Connect Discovery metadata. There are no OAuth endpoints.',
  },
);

const CACHED = `public, max-age=${JWKS_MAX_AGE}`;

export function wellKnownRoutes(app: Api, { publicUrl }: Config, keyring: Keyring): void {
  const metadata = {
    issuer: publicUrl,
    jwks_uri: `${publicUrl}/.well-known/jwks.json`,
    // Both algorithms are listed, so that a verifier's cached copy stays correct if the algorithm
    // changes.
    id_token_signing_alg_values_supported: [...ALGORITHMS],
    subject_types_supported: ['public'],
    // Stepgate has no OAuth flow, but the specifications require both endpoints and forbid empty lists.
    authorization_endpoint: `${publicUrl}/oauth-not-supported`,
    token_endpoint: `${publicUrl}/oauth-not-supported`,
    // The registered response type that issues nothing.
    response_types_supported: ['none'],
    // If this were left out, it would default to the standard grants. RFC 6749 names any other
    // grant by a URI.
    grant_types_supported: [`${publicUrl}/login`],
  };
  for (const [name, operationId] of [
    ['oauth-authorization-server', 'getMetadata'],
    ['openid-configuration', 'getOpenIdMetadata'],
  ] as const) {
    app.get(
      `/.well-known/${name}`,
      {
        config: { needs: 'nothing' },
        schema: {
          operationId,
          tags: ['Service'],
          summary: 'Read the metadata that tells verifiers where the keys are',
          response: { 200: Metadata },
        },
      },
      (_request, reply) => {
        reply.header('cache-control', CACHED);
        return metadata;
      },
    );
  }

  app.get(
    '/.well-known/jwks.json',
    {
      config: { needs: 'nothing' },
      schema: {
        operationId: 'getJwks',
        tags: ['Service'],
        summary: 'List the public keys that verify access tokens',
        response: {
          200: Type.Object(
            { keys: Type.Array(Jwk, { description: 'The public keys.' }) },
            { description: 'A JSON Web Key Set (RFC 7517).' },
          ),
        },
      },
    },
    (_request, reply) => {
      reply.header('cache-control', CACHED);
      return { keys: keyring.jwks() };
    },
  );
}
