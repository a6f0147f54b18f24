import { Type } from 'typebox';
import { Label, Roles } from '../../../core/fields.js';
import { createAccount } from '../../../flows/accounts/create.js';
import { edit, performOnAccount } from '../../../flows/admin/change-account.js';
import { searchAccounts, viewAccount } from '../../../flows/admin/find-accounts.js';
import type { Deps } from '../../../flows/deps.js';
import type { Api } from '../../api.js';
import {
  AccountClaims,
  OwnRequiredAcr,
  Email,
  Profile,
  ProfilePatch,
  summaryFields,
} from '../../schemas/account.js';
import {
  Body,
  IdParams,
  NewPassword,
  NextCursor,
  PageQuery,
  TextOrNull,
  Time,
  TimeOrNull,
  Username,
} from '../../schemas/common.js';
import { ListedFactor } from '../../schemas/factors.js';
import { Identity } from '../../schemas/identities.js';
import { visitorOf } from '../../visitor.js';

const Account = Type.Object(
  {
    ...summaryFields,
    roles: Type.Array(Type.String(), {
      description: 'The roles as they are stored, including any role that does not count yet.',
    }),
    own_required_acr: OwnRequiredAcr,
    disabled: Type.Boolean({
      description: 'Whether the account is disabled, and so cannot log in.',
    }),
    created_at: Time('When the account was created.'),
  },
  { title: 'Account', description: 'An account, as the admin API shows it.' },
);

const Wait = Type.Object({
  kind: Type.String({
    description: 'What is counted, and perhaps on which network or device.',
    examples: ['totp'],
  }),
  failures: Type.Integer({ description: 'The number of attempts that are counted.' }),
  locked: Type.Boolean({
    description: 'If true, attempts are refused unchecked until the counter expires or is cleared.',
  }),
  until: TimeOrNull(
    'When attempts are accepted again. Null if the lock lasts until it is cleared.',
  ),
});

const AccountDetails = Type.Object(
  {
    ...Account.properties,
    factors: Type.Array(ListedFactor, { description: 'The confirmed factors.' }),
    identities: Type.Optional(
      Type.Array(Identity, {
        description: 'The linked identities. Present while `PROVIDERS` is set.',
      }),
    ),
    waits: Type.Array(Wait, { description: 'The counters that currently block attempts.' }),
  },
  {
    title: 'AccountDetails',
    description: 'The account, its factors, and the counters that currently block attempts.',
  },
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
        description:
          'With `role`, `claim` or `search`, a page may be short or empty and still have a `next_cursor`.',
        querystring: Type.Object(
          {
            username: Type.Optional(Label('A whole username, looked up in an index', 256)),
            email: Type.Optional(Label('A whole verified email address', 256)),
            search: Type.Optional(Label('Any part of a username or an email address', 256)),
            role: Type.Optional({
              ...Roles.items,
              description:
                'A role that the account has, of 1 to 64 ASCII letters, digits or any of `_.:-`.',
            }),
            claim: Type.Optional(
              Label('A name, a colon and a string value, such as `tenant_id:acme`', 1024),
            ),
            ...PageQuery.properties,
          },
          // If a misspelled filter were ignored, the response would list someone else's account.
          { additionalProperties: false },
        ),
        response: {
          200: Type.Object(
            {
              accounts: Type.Array(Account, { description: 'The accounts, newest first.' }),
              next_cursor: NextCursor,
            },
            { description: 'One page of accounts.' },
          ),
        },
      },
    },
    (request) => searchAccounts(deps, request.query),
  );

  app.post(
    '/admin/accounts',
    {
      config: { needs: 'admin', errors: ['username_taken', 'email_taken', 'weak_password'] },
      schema: {
        operationId: 'adminCreateAccount',
        tags: ['Admin'],
        summary: 'Create an account, also when signup is closed',
        description:
          'Without a `password`, the owner sets one through a password reset. The `email` is treated as verified.',
        body: Body(
          {
            username: Username,
            password: Type.Optional(NewPassword),
            roles: Type.Optional(Roles),
            email: Type.Optional(Email),
            profile: Type.Optional(Profile),
            claims: Type.Optional(AccountClaims),
            required_acr: Type.Optional(OwnRequiredAcr),
            invite: Type.Optional(
              Type.Boolean({
                description:
                  'Mails the owner that the account exists, and how to set a password. Needs `email`. `Accept-Language` chooses the language.',
              }),
            ),
          },
          { username: 'bob@example.com', password: 'fern-anvil-comet-17', roles: ['auditor'] },
        ),
        response: { 201: AccountDetails },
      },
    },
    (request, reply) => {
      reply.code(201);
      return createAccount(deps, visitorOf(request), request.body, (tx, { id }) =>
        viewAccount(tx, deps, id),
      );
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
        params: IdParams('account'),
        response: { 200: AccountDetails },
      },
    },
    (request) => viewAccount(deps.db, deps, request.params.id),
  );

  app.patch(
    '/admin/accounts/:id',
    {
      config: {
        needs: 'admin',
        removable: ['email', 'required_acr'],
        errors: ['not_found', 'username_taken', 'email_taken'],
      },
      schema: {
        operationId: 'adminEditAccount',
        tags: ['Admin'],
        summary:
          'Change the username, email address, profile, claims or required factor of an account',
        description:
          'The `email` is treated as verified, and null removes it. New `claims` replace the old ones.',
        params: IdParams('account'),
        body: Body(
          {
            username: Type.Optional(Username),
            email: Type.Optional(TextOrNull('The new email address, or null to remove it.')),
            profile: Type.Optional(ProfilePatch),
            claims: Type.Optional(AccountClaims),
            required_acr: Type.Optional(OwnRequiredAcr),
          },
          { claims: { tenant_id: 'acme' } },
        ),
        response: { 200: AccountDetails },
      },
    },
    (request) => performOnAccount(deps, visitorOf(request), request.params.id, edit(request.body)),
  );
}
