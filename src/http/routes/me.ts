import { Type } from 'typebox';
import { deleteAccount } from '../../flows/accounts/delete.js';
import { editOwnAccount } from '../../flows/accounts/edit.js';
import { withCallerLocked } from '../../flows/accounts/lock.js';
import { type AccountSummary, summaryOf } from '../../flows/accounts/summary.js';
import type { Deps } from '../../flows/deps.js';
import { invalidField } from '../../protocol/problems.js';
import type { Api } from '../api.js';
import { clearRefreshCookie } from '../cookies.js';
import { Me, ProfilePatch } from '../schemas/account.js';
import { Body, Done, Username } from '../schemas/common.js';
import { credentialOf } from '../scope-guard.js';
import { visitorOf } from '../visitor.js';

export function meRoutes(app: Api, deps: Deps): void {
  app.get(
    '/me',
    {
      config: { needs: 'access', showsProfile: true },
      schema: {
        operationId: 'getMe',
        tags: ['Account'],
        summary: "Read the signed-in user's account",
        response: { 200: Me },
      },
    },
    (request): AccountSummary => {
      const { account, profile = {} } = credentialOf(request, 'access');
      return summaryOf(deps.config, account, profile);
    },
  );

  app.patch(
    '/me',
    {
      config: {
        needs: 'recent',
        withoutRecentLogin: 'profile',
        limited: true,
        errors: ['username_taken', 'email_required', 'too_many_attempts'],
      },
      schema: {
        operationId: 'renameMe',
        tags: ['Account'],
        summary: 'Change the username or the profile',
        body: Body(
          { username: Type.Optional(Username), profile: Type.Optional(ProfilePatch) },
          { username: 'alice' },
          { profile: { name: 'Alice' } },
        ),
        response: { 200: Me },
      },
    },
    (request) => {
      const { username, profile } = request.body;
      if (username === undefined && profile === undefined)
        throw invalidField('username', 'is required');
      return editOwnAccount(
        deps,
        visitorOf(request),
        credentialOf(request, 'access'),
        request.body,
      );
    },
  );

  app.delete(
    '/me/email',
    {
      config: {
        needs: 'recent',
        errors: ['email_required', 'factor_required', 'too_many_attempts'],
      },
      schema: {
        operationId: 'removeEmail',
        tags: ['Email'],
        summary: 'Remove the email address',
        response: { 204: Done },
      },
    },
    async (request, reply) => {
      await editOwnAccount(deps, visitorOf(request), credentialOf(request, 'access'), {
        address: null,
      });
      return reply.code(204).send(null);
    },
  );

  app.delete(
    '/me',
    {
      config: { needs: 'recent' },
      schema: {
        operationId: 'deleteMe',
        tags: ['Account'],
        summary: 'Delete the account permanently',
        response: { 204: Done },
      },
    },
    async (request, reply) => {
      const caller = credentialOf(request, 'access');
      await withCallerLocked(deps.db, caller, (tx) =>
        deleteAccount(tx, deps, visitorOf(request), caller.account),
      );
      clearRefreshCookie(reply, deps.config);
      return reply.code(204).send(null);
    },
  );
}
