import { Type } from 'typebox';
import { demandWritable } from '../../db/preflight.js';
import type { Db } from '../../db/tables.js';
import type { Api } from '../api.js';

const Ok = Type.Object({ status: Type.Literal('ok') }, { description: 'The check passed.' });

export function healthRoutes(app: Api, db: Db): void {
  app.get(
    '/health',
    {
      config: { needs: 'nothing' },
      schema: {
        operationId: 'getHealth',
        tags: ['Service'],
        summary: 'Check that the process is alive',
        response: { 200: Ok },
      },
    },
    () => ({ status: 'ok' as const }),
  );

  app.get(
    '/ready',
    {
      config: { needs: 'nothing', errors: ['unavailable'] },
      schema: {
        operationId: 'getReadiness',
        tags: ['Service'],
        summary: 'Check that the database takes writes',
        response: { 200: Ok },
      },
    },
    async () => {
      await demandWritable(db);
      return { status: 'ok' as const };
    },
  );
}
