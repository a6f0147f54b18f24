import { listEvents } from '../../core/events/list.js';
import type { Db } from '../../db/tables.js';
import type { Api } from '../api.js';
import { PageQuery } from '../schemas/common.js';
import { eventsOf, OwnEvents } from '../schemas/events.js';
import { credentialOf } from '../scope-guard.js';

export function eventRoutes(app: Api, db: Db): void {
  app.get(
    '/events',
    {
      config: { needs: 'access' },
      schema: {
        operationId: 'listEvents',
        tags: ['Account'],
        summary: "List the account's security events",
        querystring: PageQuery,
        response: { 200: OwnEvents },
      },
    },
    async (request) => {
      const page = await listEvents(
        db,
        { account_id: credentialOf(request, 'access').account.id },
        request.query,
      );
      // Users must not see the IP address or user agent of the operator, or of the backend that
      // redeems action tokens.
      const rows = page.rows.map((row) =>
        row.actor === 'user' && row.type !== 'action_redeemed'
          ? row
          : { ...row, address: null, user_agent: null },
      );
      return eventsOf({ ...page, rows });
    },
  );
}
