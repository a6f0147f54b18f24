import { Type } from 'typebox';
import { transactAs } from '../../flows/accounts/caller.js';
import { deleteAccount } from '../../flows/accounts/delete.js';
import { type Profile, profileOf } from '../../flows/accounts/queries.js';
import type { Deps } from '../../flows/deps.js';
import type { Api } from '../api.js';
import { clearRefreshCookie } from '../cookies.js';
import { profileFields } from '../schemas/account.js';
import { Done } from '../schemas/common.js';
import { credentialOf } from '../scope-guard.js';
import { visitorOf } from '../visitor.js';

export function meRoutes(app: Api, deps: Deps): void {
  app.get(
    '/me',
    {
      config: { needs: 'access' },
      schema: {
        operationId: 'getMe',
        tags: ['Account'],
        summary: 'Who am I?',
        response: { 200: Type.Object(profileFields, { title: 'Me', description: 'The account.' }) },
      },
    },
    (request): Profile => profileOf(credentialOf(request, 'access').account),
  );

  app.delete(
    '/me',
    {
      config: { needs: 'recent' },
      schema: {
        operationId: 'deleteMe',
        tags: ['Account'],
        summary: 'Delete the account for good',
        response: { 204: Done },
      },
    },
    async (request, reply) => {
      const caller = credentialOf(request, 'access');
      await transactAs(deps.db, caller, (tx) =>
        deleteAccount(tx, deps, visitorOf(request), caller.account),
      );
      clearRefreshCookie(reply, deps.config);
      return reply.code(204).send(null);
    },
  );
}
