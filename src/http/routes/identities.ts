import { Type } from 'typebox';
import type { Deps } from '../../flows/deps.js';
import type { Api } from '../api.js';
import { Body, Done, IdParams, Jwt } from '../schemas/common.js';
import {
  answerFields,
  EXAMPLE_ANSWER,
  Identity,
  offerFields,
  providerAnswerOf,
  ProviderChoice,
} from '../schemas/identities.js';
import { credentialOf } from '../scope-guard.js';
import { visitorOf } from '../visitor.js';
import { onlyWithProviders } from './login-provider.js';

const Offer = Type.Object(
  { link_token: Jwt('Valid for one link at `POST /identities`.'), ...offerFields },
  { title: 'IdentityLinkOffer', description: 'Keep the token until the provider has answered.' },
);

const Identities = Type.Object(
  { identities: Type.Array(Identity, { description: 'The linked identities, oldest first.' }) },
  { description: "The account's identities." },
);

/** The handlers import their flows, so that no flow is loaded while `PROVIDERS` is unset. */
export function identityRoutes(app: Api, deps: Deps): void {
  const onRequest = onlyWithProviders(deps);

  app.post(
    '/identities/options',
    {
      onRequest,
      config: { needs: 'recent', errors: ['not_found', 'provider_refused'] },
      schema: {
        operationId: 'offerIdentityLink',
        tags: ['Identities'],
        summary: 'Start linking an identity to this account',
        body: ProviderChoice,
        response: { 200: Offer },
      },
    },
    async (request) => {
      const { offerLink } = await import('../../flows/identities/link.js');
      return offerLink(deps, credentialOf(request, 'access'), request.body);
    },
  );

  app.post(
    '/identities',
    {
      onRequest,
      config: {
        needs: 'link',
        limited: true,
        errors: [
          'not_found',
          'provider_refused',
          'identity_taken',
          'limit_reached',
          'too_many_attempts',
        ],
      },
      schema: {
        operationId: 'linkIdentity',
        tags: ['Identities'],
        summary: "Link the identity in the provider's answer",
        description: 'Takes the `link_token` from `POST /identities/options`.',
        body: Body(answerFields, EXAMPLE_ANSWER),
        response: { 201: Identity },
      },
    },
    async (request, reply) => {
      const { linkIdentity } = await import('../../flows/identities/link.js');
      const caller = credentialOf(request, 'link');
      reply.code(201);
      return linkIdentity(deps, visitorOf(request), caller, providerAnswerOf(request.body));
    },
  );

  app.get(
    '/identities',
    {
      onRequest,
      config: { needs: 'access', errors: ['not_found'] },
      schema: {
        operationId: 'listIdentities',
        tags: ['Identities'],
        summary: 'List the identities that can log in to this account',
        response: { 200: Identities },
      },
    },
    async (request) => {
      const { listIdentities } = await import('../../flows/identities/queries.js');
      const { account } = credentialOf(request, 'access');
      return { identities: await listIdentities(deps.db, account.id) };
    },
  );

  app.delete(
    '/identities/:id',
    {
      onRequest,
      config: { needs: 'recent', errors: ['not_found', 'factor_required'] },
      schema: {
        operationId: 'unlinkIdentity',
        tags: ['Identities'],
        summary: 'Unlink an identity',
        description:
          "Also ends the other sessions that may have come from it. The account's last way to log in cannot be unlinked.",
        params: IdParams('identity'),
        response: { 204: Done },
      },
    },
    async (request, reply) => {
      const { unlinkIdentity } = await import('../../flows/identities/link.js');
      const caller = credentialOf(request, 'access');
      await unlinkIdentity(deps, visitorOf(request), caller, request.params.id);
      return reply.code(204).send(null);
    },
  );
}
