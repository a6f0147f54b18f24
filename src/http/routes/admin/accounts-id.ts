import type { FastifyContextConfig } from 'fastify';
import { Type } from 'typebox';
import { Roles } from '../../../core/fields.js';
import { deleteAccount } from '../../../flows/accounts/delete.js';
import { issueResetToken } from '../../../flows/accounts/password.js';
import * as actions from '../../../flows/admin/change-account.js';
import type { Deps } from '../../../flows/deps.js';
import type { Api } from '../../api.js';
import { resetFields } from '../../schemas/account.js';
import { Body, Done, IdParams } from '../../schemas/common.js';
import { visitorOf } from '../../visitor.js';

const ACCOUNT = '/admin/accounts/:id';

type PlainAction = [
  method: 'POST' | 'DELETE',
  path: string,
  id: string,
  summary: string,
  actions.AdminAction,
];

const PLAIN_ACTIONS: PlainAction[] = [
  ['POST', '/disable', 'Disable', 'Disable an account, and end its sessions', actions.disable],
  ['POST', '/enable', 'Enable', 'Let a disabled account log in again', actions.enable],
  ['DELETE', '/sessions', 'EndSessions', 'End all sessions of an account', actions.endSessions],
  [
    'DELETE',
    '/lock',
    'ClearLock',
    'Clear the counts of wrong passwords and codes',
    actions.clearLock,
  ],
  [
    'DELETE',
    '/factors',
    'ResetTwoFactor',
    'Turn 2FA off for an account, and end its sessions',
    actions.resetTwoFactor,
  ],
  ['DELETE', '', 'DeleteAccount', 'Delete the account permanently', deleteAccount],
];

const ResetToken = Type.Object(resetFields, {
  title: 'ResetToken',
  description:
    'Send the token only to the username or email address in this response, never to one that someone typed.',
});

export function adminAccountIdRoutes(app: Api, deps: Deps): void {
  const config: FastifyContextConfig = { needs: 'admin', errors: ['not_found'] };
  const shared = { tags: ['Admin'], params: IdParams('account') };

  for (const [method, path, id, summary, action] of PLAIN_ACTIONS) {
    app.route({
      method,
      url: ACCOUNT + path,
      config,
      schema: { ...shared, operationId: `admin${id}`, summary, response: { 204: Done } },
      async handler(request, reply) {
        await actions.performOnAccount(deps, visitorOf(request), request.params.id, action);
        return reply.code(204).send(null);
      },
    });
  }

  app.put(
    `${ACCOUNT}/roles`,
    {
      config,
      schema: {
        ...shared,
        operationId: 'adminSetRoles',
        summary: 'Replace the roles of an account',
        description: 'Access tokens show the change from their next refresh on.',
        body: Body({ roles: Roles }, { roles: ['auditor'] }),
        response: { 204: Done },
      },
    },
    async (request, reply) => {
      const action = actions.setRoles(request.body.roles);
      await actions.performOnAccount(deps, visitorOf(request), request.params.id, action);
      return reply.code(204).send(null);
    },
  );

  app.post(
    `${ACCOUNT}/password-reset`,
    {
      config,
      schema: {
        ...shared,
        operationId: 'adminIssueResetToken',
        summary: 'Issue a password-reset token',
        response: { 200: ResetToken },
      },
    },
    (request) =>
      actions.performOnAccount(deps, visitorOf(request), request.params.id, issueResetToken),
  );
}
