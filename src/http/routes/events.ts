import { type Static, Type } from 'typebox';
import type { Page } from '../../db/page.js';
import type { Db } from '../../db/tables.js';
import type { Api } from '../api.js';
import { JsonObject, NextCursor, PageQuery, TextOrNull, Time } from '../schemas/common.js';
import { credentialOf } from '../scope-guard.js';
import { EVENT_TYPES, type EventRow, listEvents } from '../../core/events/events.js';

const Event = Type.Object(
  {
    id: Type.String({ examples: ['4711'] }),
    account_id: TextOrNull,
    type: Type.String({
      description: `${EVENT_TYPES.map((type) => `\`${type}\``).join(', ')}. More may be added.`,
      examples: ['login_succeeded'],
    }),
    actor: Type.String({ description: '`user` or `admin`.', examples: ['user'] }),
    address: TextOrNull,
    user_agent: TextOrNull,
    data: JsonObject('Depends on `type`.'),
    created_at: Time,
  },
  { title: 'Event' },
);

export const Events = Type.Object(
  { events: Type.Array(Event), next_cursor: NextCursor },
  { description: 'Newest first.' },
);

export function eventsOf({ rows, next_cursor }: Page<EventRow>): Static<typeof Events> {
  return { events: rows.map((row) => ({ ...row, id: String(row.seq) })), next_cursor };
}

export function eventRoutes(app: Api, db: Db): void {
  app.get(
    '/events',
    {
      config: { needs: 'access' },
      schema: {
        operationId: 'listEvents',
        tags: ['Account'],
        summary: "The account's security events",
        querystring: PageQuery,
        response: { 200: Events },
      },
    },
    async (request) => {
      const page = await listEvents(db, credentialOf(request, 'access').account.id, request.query);
      // Where the operator works from is not the user's to know.
      const rows = page.rows.map((row) =>
        row.actor === 'user' ? row : { ...row, address: null, user_agent: null },
      );
      return eventsOf({ ...page, rows });
    },
  );
}
