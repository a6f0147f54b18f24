import { Type } from 'typebox';
import { Label, Roles } from '../../../core/fields.js';
import { createAccount } from '../../../flows/accounts/create.js';
import { searchAccounts, viewAccount } from '../../../flows/admin/find-accounts.js';
import type { Deps } from '../../../flows/deps.js';
import type { Api } from '../../api.js';
import { profileFields } from '../../schemas/account.js';
import {
  Body,
  IdParams,
  NewPassword,
  NextCursor,
  PageQuery,
  Time,
  Username,
} from '../../schemas/common.js';
import { visitorOf } from '../../visitor.js';

const Account = Type.Object(
  { ...profileFields, disabled: Type.Boolean(), created_at: Time },
  { title: 'Account', description: 'The account.' },
);

export function adminAccountRoutes(app: Api, deps: Deps): void {
  app.get(
    '/admin/accounts',
    {
      config: { needs: 'admin' },
      schema: {
        operationId: 'adminListAccounts',
        tags: ['Admin'],
        summary: 'Search the accounts',
        querystring: Type.Object(
          {
            username: Type.Optional(Label('A whole username, which an index finds', 256)),
            search: Type.Optional(Label('Any part of a username, which a scan finds', 256)),
            ...PageQuery.properties,
          },
          // A misspelt filter would answer with someone else's account.
          { additionalProperties: false },
        ),
        response: {
          200: Type.Object(
            { accounts: Type.Array(Account), next_cursor: NextCursor },
            { description: 'Newest first.' },
          ),
        },
      },
    },
    (request) => searchAccounts(deps.db, request.query),
  );

  app.post(
    '/admin/accounts',
    {
      config: { needs: 'admin', errors: ['username_taken', 'weak_password'] },
      schema: {
        operationId: 'adminCreateAccount',
        tags: ['Admin'],
        summary: 'Create an account, also when signup is closed',
        body: Body(
          { username: Username, password: NewPassword, roles: Type.Optional(Roles) },
          { username: 'bob@example.com', password: 'fern-anvil-comet-17', roles: ['auditor'] },
        ),
        response: { 201: Account },
      },
    },
    (request, reply) => {
      reply.code(201);
      const account = { roles: [], ...request.body };
      return createAccount(deps, visitorOf(request), account, (tx, { id }) => viewAccount(tx, id));
    },
  );

  app.get(
    '/admin/accounts/:id',
    {
      config: { needs: 'admin', errors: ['not_found'] },
      schema: {
        operationId: 'adminGetAccount',
        tags: ['Admin'],
        summary: 'Read an account',
        params: IdParams,
        response: { 200: Account },
      },
    },
    (request) => viewAccount(deps.db, request.params.id),
  );
}
