import { Type } from 'typebox';
import { listEvents } from '../../../core/events/events.js';
import { Id } from '../../../core/fields.js';
import type { Deps } from '../../../flows/deps.js';
import type { Api } from '../../api.js';
import { PageQuery } from '../../schemas/common.js';
import { Events, eventsOf } from '../../schemas/events.js';

export function adminEventRoutes(app: Api, deps: Deps): void {
  app.get(
    '/admin/events',
    {
      config: { needs: 'admin' },
      schema: {
        operationId: 'adminListEvents',
        tags: ['Admin'],
        summary: "Read everyone's events, or one account's",
        querystring: Type.Object(
          { account_id: Type.Optional(Id), ...PageQuery.properties },
          { additionalProperties: false },
        ),
        response: { 200: Events },
      },
    },
    async ({ query }) => eventsOf(await listEvents(deps.db, query.account_id, query)),
  );
}
