import { Type } from 'typebox';
import { listEvents } from '../../../core/events/list.js';
import type { Deps } from '../../../flows/deps.js';
import { EVENT_TYPES } from '../../../protocol/event-types.js';
import type { Api } from '../../api.js';
import { IdOf, PageQuery } from '../../schemas/common.js';
import { Events, eventsOf } from '../../schemas/events.js';
import { visitorOf } from '../../visitor.js';

export function adminEventRoutes(app: Api, deps: Deps): void {
  app.get(
    '/admin/events',
    {
      config: { needs: 'admin' },
      schema: {
        operationId: 'adminListEvents',
        tags: ['Admin'],
        summary: "Read everyone's events, or one account's",
        description:
          'With a filter but no `account_id`, a page may be short or empty and still have a `next_cursor`.',
        querystring: Type.Object(
          {
            account_id: Type.Optional(IdOf('account whose events to list')),
            type: Type.Optional(
              Type.Enum(EVENT_TYPES, {
                type: 'string',
                description: 'Only events that have this `type`, such as `login_failed`.',
              }),
            ),
            actor_id: Type.Optional(IdOf('staff member who acted')),
            since: Type.Optional(
              Type.String({ description: 'Events at or after this RFC 3339 time or UTC date.' }),
            ),
            until: Type.Optional(
              Type.String({ description: 'Events before this RFC 3339 time or UTC date.' }),
            ),
            ...PageQuery.properties,
          },
          { additionalProperties: false },
        ),
        response: { 200: Events },
      },
    },
    async (request) => {
      const { query } = request;
      const page = await listEvents(deps.db, query, query);
      // Like any owner, staff do not learn who acted on their own account, or why.
      const { actorId } = visitorOf(request);
      const rows = page.rows.flatMap((row) => {
        if (row.account_id !== actorId) return row;
        return query.actor_id === undefined ? { ...row, actor_id: null, reason: null } : [];
      });
      return eventsOf({ ...page, rows });
    },
  );
}
