import { Type } from 'typebox';
import type { Context } from '../../core/context.js';
import { CURSOR_PATTERN, listRevocations } from '../../core/revocations/list.js';
import type { Api } from '../api.js';

const Revocation = Type.Object(
  {
    sid: Type.Optional(Type.String({ description: 'Refuse tokens with this `sid`.' })),
    sub: Type.Optional(
      Type.String({
        description: 'Refuse tokens with this `sub` whose `account_rev` is lower or absent.',
      }),
    ),
    account_rev: Type.Optional(
      Type.Integer({ description: 'With `sub`: the lowest `account_rev` that is still valid.' }),
    ),
    exp: Type.Integer({ description: 'Forget the entry at this time, in seconds since 1970.' }),
  },
  {
    title: 'Revocation',
    description: 'An ended session, or an account whose older tokens are out of date.',
  },
);

export function revocationRoutes(app: Api, context: Context): void {
  app.get(
    '/revocations',
    {
      config: { needs: 'service', errors: ['not_found'] },
      schema: {
        operationId: 'listRevocations',
        tags: ['Service'],
        summary: 'List the access tokens that must no longer be accepted',
        description:
          'Present only when `SERVICE_TOKEN` is set. Poll with the `cursor` of the previous response. If `more` is true, ask again at once.',
        querystring: Type.Object({
          cursor: Type.Optional(
            Type.String({
              pattern: CURSOR_PATTERN,
              description: 'The `cursor` of the previous response.',
            }),
          ),
        }),
        response: {
          200: Type.Object(
            {
              revocations: Type.Array(Revocation, { description: 'The entries since `cursor`.' }),
              cursor: Type.String({ description: 'Send it with the next request.' }),
              more: Type.Boolean({ description: 'True if more entries are waiting.' }),
            },
            { description: 'At most 5000 entries. An entry may be returned twice.' },
          ),
        },
      },
    },
    (request) => listRevocations(context, request.query.cursor),
  );
}
