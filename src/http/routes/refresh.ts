import { Type } from 'typebox';
import type { Deps } from '../../flows/deps.js';
import type { Api } from '../api.js';
import { clearRefreshCookie, deliverTokens } from '../cookies.js';
import { Body, Done, Tokens } from '../schemas/common.js';
import { credentialOf } from '../scope-guard.js';
import { visitorOf } from '../visitor.js';
import { endSession } from '../../flows/sessions/end.js';
import { refresh } from '../../flows/sessions/refresh.js';

const refresh_token = Type.Optional(Type.String({ description: 'Leave out in cookie mode.' }));

export function sessionTokenRoutes(app: Api, deps: Deps): void {
  app.post(
    '/refresh',
    {
      config: { needs: 'refresh' },
      schema: {
        operationId: 'refresh',
        tags: ['Login'],
        summary: 'Trade the refresh token for new tokens',
        description:
          'Keep the new refresh token: using the old one after `REFRESH_GRACE` ends the session.',
        body: Body({ refresh_token }, { refresh_token: 'paste it here' }),
        response: { 200: Tokens },
      },
    },
    async (request, reply) => {
      const { token } = credentialOf(request, 'refresh');
      return deliverTokens(reply, deps.config, await refresh(deps, visitorOf(request), token));
    },
  );

  app.post(
    '/logout',
    {
      config: { needs: 'refresh or access' },
      schema: {
        operationId: 'logOut',
        tags: ['Login'],
        summary: 'End this session',
        description:
          'Takes the refresh token, the access token or both. Calling it twice is harmless.',
        body: Body({ refresh_token }, {}),
        response: { 204: Done },
      },
    },
    async (request, reply) => {
      for (const id of new Set(credentialOf(request, 'sessions').sessionIds)) {
        await endSession(deps, visitorOf(request), id, 'logout');
      }
      clearRefreshCookie(reply, deps.config);
      return reply.code(204).send(null);
    },
  );
}
