import { Type } from 'typebox';
import type { ProviderAnswer } from '../../core/providers/provider.js';
import { invalidField } from '../../protocol/problems.js';
import { bearerFields, Body, IdOf, Time, TimeOrNull } from './common.js';

export const Identity = Type.Object(
  {
    id: IdOf('identity'),
    provider: Type.String({ description: 'The name of the provider.', examples: ['google'] }),
    issuer: Type.String({
      description: "The provider's issuer URL.",
      examples: ['https://accounts.google.com'],
    }),
    sub: Type.String({ description: "The provider's id for the user." }),
    created_account: Type.Boolean({
      description: 'True if the account signed up with this identity.',
    }),
    created_at: Time('When the identity was linked.'),
    last_used_at: TimeOrNull('When the identity last logged in. Null if no login is recorded.'),
  },
  { title: 'Identity', description: 'A user at an identity provider, linked to an account.' },
);

export const ProviderChoice = Body(
  {
    provider: Type.String({ description: 'A name from `GET /providers`.', maxLength: 64 }),
    redirect_uri: Type.Optional(
      Type.String({
        description:
          'One of `PROVIDER_REDIRECT_URIS`. Leave it out if a native SDK does the login.',
      }),
    ),
  },
  { provider: 'google', redirect_uri: 'https://app.example.com/callback' },
);

export const offerFields = {
  ...bearerFields,
  nonce: Type.String({ description: 'For a native SDK, which puts it in the ID token.' }),
  authorization_url: Type.Optional(
    Type.String({ description: 'With `redirect_uri`: the page to send the user to.' }),
  ),
};

export const answerFields = {
  callback_url: Type.Optional(
    Type.String({ description: 'The whole URL to which the provider sent the user back.' }),
  ),
  id_token: Type.Optional(
    Type.String({ description: 'Instead of `callback_url`: the ID token from a native SDK.' }),
  ),
};

export const EXAMPLE_ANSWER = { callback_url: 'https://app.example.com/callback?code=…&state=…' };

export function providerAnswerOf(body: {
  callback_url?: string;
  id_token?: string;
}): ProviderAnswer {
  const { callback_url: callbackUrl, id_token: idToken } = body;
  if (callbackUrl !== undefined && idToken !== undefined)
    throw invalidField('id_token', 'must not be sent together with callback_url');
  if (callbackUrl !== undefined) return { callbackUrl };
  if (idToken !== undefined) return { idToken };
  throw invalidField('callback_url', 'or id_token is required');
}
