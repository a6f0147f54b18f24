import type { FastifyReply, FastifyRequest } from 'fastify';
import { Type } from 'typebox';
import type { Context } from '../../core/context.js';
import { removeSessionsOrDevices } from '../../flows/sessions/remove.js';
import {
  listSessionsOrDevices,
  type SessionsOrDevices,
} from '../../flows/sessions/session-and-device-rows.js';
import type { Api } from '../api.js';
import {
  Done,
  IdOf,
  IdParams,
  NextCursor,
  PageQuery,
  TextOrNull,
  Time,
} from '../schemas/common.js';
import { credentialOf } from '../scope-guard.js';
import { visitorOf } from '../visitor.js';

export const visitFields = {
  id: IdOf('session or device'),
  address: Type.String({
    description: 'The IP address from which it was last used.',
    examples: ['203.0.113.7'],
  }),
  user_agent: TextOrNull('The `User-Agent` header at its last use, if there was one.'),
  created_at: Time('When it was created.'),
  last_used_at: Time('When it was last used.'),
  expires_at: Time('When it expires, unless a refresh extends the session.'),
};

const Sessions = Type.Object(
  {
    sessions: Type.Array(
      Type.Object(
        {
          ...visitFields,
          current: Type.Boolean({ description: 'True for the session that made this request.' }),
        },
        { title: 'Session', description: 'One login, with all the tokens that follow from it.' },
      ),
      { description: 'The sessions, newest first.' },
    ),
    next_cursor: NextCursor,
  },
  { description: 'One page of sessions. A session counts as used when it is refreshed.' },
);

const Devices = Type.Object(
  {
    devices: Type.Array(
      Type.Object(visitFields, {
        title: 'Device',
        description: 'A remembered device, which skips the challenge at login.',
      }),
      { description: 'The devices, newest first.' },
    ),
    next_cursor: NextCursor,
  },
  { description: 'One page of remembered devices.' },
);

const REMOVALS = {
  sessions: {
    one: { operationId: 'endSession', summary: 'End one session' },
    all: { operationId: 'endOtherSessions', summary: 'End every session but this one' },
  },
  devices: {
    one: { operationId: 'forgetDevice', summary: 'Forget one remembered device' },
    all: { operationId: 'forgetDevices', summary: 'Forget every remembered device' },
  },
};

/** The routes on which an account sees and removes its own sessions and remembered devices. */
export function sessionAndDeviceRoutes(app: Api, context: Context): void {
  app.get(
    '/sessions',
    {
      config: { needs: 'access' },
      schema: {
        operationId: 'listSessions',
        tags: ['Account'],
        summary: 'List the sessions of this account',
        querystring: PageQuery,
        response: { 200: Sessions },
      },
    },
    async (request) => {
      const { sub, sid } = credentialOf(request, 'access').claims;
      const page = await listSessionsOrDevices(
        context.db,
        'sessions',
        sub,
        context.clock(),
        request.query,
      );
      const sessions = page.rows.map((row) => ({ ...row, current: row.id === sid }));
      return { sessions, next_cursor: page.next_cursor };
    },
  );

  app.get(
    '/devices',
    {
      config: { needs: 'access' },
      schema: {
        operationId: 'listDevices',
        tags: ['Account'],
        summary: 'List the remembered devices, which skip the challenge at login',
        querystring: PageQuery,
        response: { 200: Devices },
      },
    },
    async (request) => {
      const { sub } = credentialOf(request, 'access').claims;
      const page = await listSessionsOrDevices(
        context.db,
        'devices',
        sub,
        context.clock(),
        request.query,
      );
      return { devices: page.rows, next_cursor: page.next_cursor };
    },
  );

  async function remove(
    request: FastifyRequest,
    reply: FastifyReply,
    table: SessionsOrDevices,
    only?: string,
  ): Promise<void> {
    await removeSessionsOrDevices(
      context,
      visitorOf(request),
      credentialOf(request, 'access'),
      table,
      only,
    );
    await reply.code(204).send();
  }

  for (const table of ['sessions', 'devices'] as const) {
    const shared = { tags: ['Account'], response: { 204: Done } };
    app.delete(
      `/${table}`,
      { config: { needs: 'recent' }, schema: { ...REMOVALS[table].all, ...shared } },
      (request, reply) => remove(request, reply, table),
    );
    app.delete(
      `/${table}/:id`,
      {
        config: { needs: 'recent', errors: ['not_found'] },
        schema: { ...REMOVALS[table].one, ...shared, params: IdParams('session or device') },
      },
      (request, reply) => remove(request, reply, table, request.params.id),
    );
  }
}
