import { Type } from 'typebox';
import type { Deps } from '../../flows/deps.js';
import type { Api } from '../api.js';
import { deliverTokens } from '../cookies.js';
import { onlyIf } from '../only-if.js';
import { Body, Jwt } from '../schemas/common.js';
import {
  answerFields,
  EXAMPLE_ANSWER,
  offerFields,
  providerAnswerOf,
  ProviderChoice,
} from '../schemas/identities.js';
import { Challenge, Enrollment, Tokens, UseCookie } from '../schemas/login.js';
import { signupFields } from '../schemas/signup.js';
import { credentialOf } from '../scope-guard.js';
import { visitorOf } from '../visitor.js';

const Providers = Type.Object(
  {
    providers: Type.Array(
      Type.Object({
        name: Type.String({
          description: 'The value to send as `provider`.',
          examples: ['google'],
        }),
      }),
      { description: 'The providers, in the order of `PROVIDERS`.' },
    ),
  },
  { description: 'The list is empty if `PROVIDERS` is unset.' },
);

const Offer = Type.Object(
  { login_token: Jwt('Valid for one login at `POST /login/provider`.'), ...offerFields },
  { title: 'ProviderLoginOffer', description: 'Keep the token until the provider has answered.' },
);

export function onlyWithProviders({ config }: Deps): ReturnType<typeof onlyIf> {
  return onlyIf(
    config.providers.length > 0,
    'Identity providers are off. The operator can set PROVIDERS.',
  );
}

/** The handlers import their flows, so that no flow is loaded while `PROVIDERS` is unset. */
export function providerLoginRoutes(app: Api, deps: Deps): void {
  const onRequest = onlyWithProviders(deps);

  app.get(
    '/providers',
    {
      config: { needs: 'nothing', errors: ['origin_not_allowed'] },
      schema: {
        operationId: 'listProviders',
        tags: ['Identities'],
        summary: 'List the identity providers that users can log in with',
        response: { 200: Providers },
      },
    },
    () => ({ providers: deps.config.providers.map(({ name }) => ({ name })) }),
  );

  app.post(
    '/login/provider/options',
    {
      onRequest,
      config: { needs: 'nothing', errors: ['not_found', 'provider_refused'] },
      schema: {
        operationId: 'offerProviderLogin',
        tags: ['Identities'],
        summary: 'Start a login through an identity provider',
        description: 'Needs the setting `PROVIDERS`. The server stores nothing.',
        body: ProviderChoice,
        response: { 200: Offer },
      },
    },
    async (request) => {
      const { offerProviderLogin } = await import('../../flows/identities/login.js');
      return offerProviderLogin(deps, request.body);
    },
  );

  app.post(
    '/login/provider',
    {
      onRequest,
      config: {
        needs: 'provider login',
        limited: true,
        errors: [
          'not_found',
          'provider_refused',
          'invalid_credentials',
          'signup_closed',
          'signup_refused',
          'email_required',
          'email_taken',
          'username_taken',
        ],
      },
      schema: {
        operationId: 'logInWithProvider',
        tags: ['Identities'],
        summary: "Log in or sign up with the provider's answer",
        description:
          'Takes the `login_token` from `POST /login/provider/options`, and answers as `POST /login` does. An unknown identity creates an account. Only then are `profile` and `context` used.',
        body: Body(
          {
            ...answerFields,
            use_cookie: UseCookie,
            ...signupFields,
          },
          EXAMPLE_ANSWER,
        ),
        response: {
          200: Type.Union([Tokens, Challenge, Enrollment], {
            description: 'The `status` field says which one it is.',
          }),
        },
      },
    },
    async (request, reply) => {
      const { logInWithProvider } = await import('../../flows/identities/login.js');
      const { use_cookie: useCookie = false, profile, context } = request.body;
      const result = await logInWithProvider(
        deps,
        visitorOf(request),
        credentialOf(request, 'provider_login').claims,
        providerAnswerOf(request.body),
        { useCookie, profile, context },
      );
      return result.status === 'authenticated' ? deliverTokens(reply, deps.config, result) : result;
    },
  );
}
