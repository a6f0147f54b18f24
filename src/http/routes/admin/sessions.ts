import { Type } from 'typebox';
import type { Context } from '../../../core/context.js';
import { endAllSessions } from '../../../flows/admin/end-all-sessions.js';
import type { Api } from '../../api.js';
import { visitorOf } from '../../visitor.js';

export function adminSessionRoutes(app: Api, context: Context): void {
  app.delete(
    '/admin/sessions',
    {
      config: { needs: 'admin' },
      schema: {
        operationId: 'adminEndAllSessions',
        tags: ['Admin'],
        summary: "End everyone's sessions",
        // Query parameters are refused. A caller who expected one to act as a filter would sign
        // everyone out.
        querystring: Type.Object({}, { additionalProperties: false }),
        response: {
          200: Type.Object(
            { ended: Type.Integer({ description: 'The number of sessions that were ended.' }) },
            { description: 'Every session has ended.' },
          ),
        },
      },
    },
    (request) => endAllSessions(context, visitorOf(request)),
  );
}
