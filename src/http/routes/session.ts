import { Type } from 'typebox';
import type { Deps } from '../../flows/deps.js';
import { createSessionReader } from '../../flows/sessions/read.js';
import type { Api } from '../api.js';
import { Me } from '../schemas/account.js';
import { bearerFields, Body, Jwt } from '../schemas/common.js';
import { credentialOf } from '../scope-guard.js';
import { visitorOf } from '../visitor.js';

const CurrentSession = Type.Object(
  {
    access_token: Jwt('The access token that a refresh would return.'),
    expires_in: bearerFields.expires_in,
    user: Me,
  },
  { title: 'CurrentSession', description: 'The session is live.' },
);

export function sessionRoutes(app: Api, deps: Deps): void {
  const readSession = createSessionReader(deps);
  app.post(
    '/session',
    {
      config: { needs: 'app and refresh', errors: ['invalid_app_token', 'not_found'] },
      schema: {
        operationId: 'readSession',
        tags: ['Service'],
        summary: "For an app's server: read a session without refreshing it",
        description:
          'Present only when `APP_TOKEN` is set. It does not replace the refresh token or extend the session. Send the IP address of the visitor in `Stepgate-Client-Address`.',
        body: Body(
          { refresh_token: Type.String({ description: "From the visitor's cookie." }) },
          { refresh_token: 'from the cookie' },
        ),
        response: { 200: CurrentSession },
      },
    },
    async (request) => {
      const { token } = credentialOf(request, 'refresh');
      const { accessToken, expiresIn, user } = await readSession(visitorOf(request), token);
      return { access_token: accessToken, expires_in: expiresIn, user };
    },
  );
}
