import type { Deps } from '../../flows/deps.js';
import { endSession } from '../../flows/sessions/end.js';
import type { Api } from '../api.js';
import { clearRefreshCookie } from '../cookies.js';
import { Body, Done } from '../schemas/common.js';
import { RefreshTokenField } from '../schemas/login.js';
import { credentialOf } from '../scope-guard.js';
import { visitorOf } from '../visitor.js';

export function logoutRoutes(app: Api, deps: Deps): void {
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
        body: Body({ refresh_token: RefreshTokenField }, {}),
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
