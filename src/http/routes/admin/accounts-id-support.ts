import { Type } from 'typebox';
import { performOnAccount } from '../../../flows/admin/change-account.js';
import { listAccountSessions } from '../../../flows/admin/list-sessions.js';
import { removeLostFactor } from '../../../flows/admin/remove-factor.js';
import type { Deps } from '../../../flows/deps.js';
import type { Api } from '../../api.js';
import { Done, IdOf, IdParams, NextCursor, PageQuery } from '../../schemas/common.js';
import { visitorOf } from '../../visitor.js';
import { visitFields } from '../sessions-devices.js';

const AccountSession = Type.Object(
  {
    ...visitFields,
    amr: Type.Array(Type.String(), { description: 'How the login was proved, as in a token.' }),
  },
  { title: 'AccountSession', description: 'A session, as the admin API shows it.' },
);

/** The routes for a lost or stolen device: where the account is signed in, and removing one factor. */
export function adminSupportRoutes(app: Api, deps: Deps): void {
  app.get(
    '/admin/accounts/:id/sessions',
    {
      config: { needs: 'admin', errors: ['not_found'] },
      schema: {
        operationId: 'adminListSessions',
        tags: ['Admin'],
        summary: 'List the sessions of an account',
        params: IdParams('account'),
        querystring: Type.Object(PageQuery.properties, { additionalProperties: false }),
        response: {
          200: Type.Object(
            {
              sessions: Type.Array(AccountSession, { description: 'The sessions, newest first.' }),
              next_cursor: NextCursor,
            },
            { description: 'One page of sessions. A session counts as used when it is refreshed.' },
          ),
        },
      },
    },
    (request) => listAccountSessions(deps, request.params.id, request.query),
  );

  app.delete(
    '/admin/accounts/:id/factors/:factor_id',
    {
      config: { needs: 'admin', errors: ['not_found'] },
      schema: {
        operationId: 'adminRemoveFactor',
        tags: ['Admin'],
        summary: 'Remove one factor of an account',
        description:
          'Ends the sessions and forgets the devices that used this factor. Removing the last factor turns 2FA off.',
        params: Type.Object({ id: IdOf('account'), factor_id: IdOf('factor') }),
        response: { 204: Done },
      },
    },
    async (request, reply) => {
      const { id, factor_id } = request.params;
      await performOnAccount(deps, visitorOf(request), id, removeLostFactor(factor_id));
      return reply.code(204).send(null);
    },
  );
}
