import { Type } from 'typebox';
import type { Context } from '../../core/context.js';
import { demandCanMeet, requirementOf } from '../../flows/accounts/requirement.js';
import { demandAssurance } from '../../protocol/assurance.js';
import { epochSeconds } from '../../protocol/time.js';
import type { Api } from '../api.js';
import { Demand, IdOf } from '../schemas/common.js';
import { credentialOf } from '../scope-guard.js';

// Other parameters are ignored: some proxies pass on the query of the request that they guard.
const Query = Type.Object({
  acr: Type.Optional(Demand),
  max_age: Type.Optional(
    Type.Integer({
      minimum: 0,
      maximum: 2 ** 31,
      description: 'The most seconds that may have passed since the login or step-up.',
    }),
  ),
});

const Verified = Type.Null({
  description: 'Let the request through. There is no body.',
  headers: {
    'X-User-Id': IdOf('account'),
    'X-User-Roles': Type.String({ description: "The account's roles, separated by commas." }),
  },
});

export function verifyRoutes(app: Api, { config, clock }: Context): void {
  app.get(
    '/verify',
    {
      config: { needs: 'access', errors: ['insufficient_user_authentication', 'factor_required'] },
      schema: {
        operationId: 'verify',
        tags: ['Service'],
        summary: 'For a reverse proxy: check whether a request may pass',
        querystring: Query,
        response: { 200: Verified },
      },
    },
    (request, reply) => {
      const { account, claims } = credentialOf(request, 'access');
      const { acr, max_age: maxAge } = request.query;
      demandCanMeet(account, acr);
      demandAssurance(claims, { acr, maxAge }, epochSeconds(clock()));
      const { roles } = requirementOf(config, account);
      reply.header('x-user-id', account.id).header('x-user-roles', roles.join());
      void reply.send(undefined as never);
    },
  );
}
