import { Type } from 'typebox';
import type { Deps } from '../../flows/deps.js';
import { logIn } from '../../flows/login/login.js';
import type { Api } from '../api.js';
import { deliverTokens, DEVICE_COOKIE, readCookie } from '../cookies.js';
import { Body, Password } from '../schemas/common.js';
import { Challenge, Enrollment, EXAMPLE_CREDENTIALS, Tokens, UseCookie } from '../schemas/login.js';
import { visitorOf } from '../visitor.js';

export function loginRoutes(app: Api, deps: Deps): void {
  app.post(
    '/login',
    {
      config: {
        needs: 'nothing',
        limited: true,
        errors: ['invalid_credentials', 'too_many_attempts'],
      },
      schema: {
        operationId: 'logIn',
        tags: ['Login'],
        summary: 'Log in with a password',
        description:
          'With 2FA off the answer has an `access_token`. With 2FA on it has a `challenge_token`, for `POST /challenge/totp`.',
        body: Body(
          {
            username: Type.String({
              description:
                'The username. With `LOGIN_BY_EMAIL`, it may also be the verified email address. Case and outer spaces are ignored.',
            }),
            password: Password,
            use_cookie: UseCookie,
            device_token: Type.Optional(
              Type.String({
                description:
                  'Skips the challenge. Up to 10 device tokens may be joined by dots. An invalid token is ignored.',
              }),
            ),
          },
          EXAMPLE_CREDENTIALS,
        ),
        response: {
          200: Type.Union([Tokens, Challenge, Enrollment], {
            description: 'The `status` field says which one it is.',
          }),
        },
      },
    },
    async (request, reply) => {
      const { username, password, use_cookie: useCookie = false } = request.body;
      const deviceToken = request.body.device_token ?? readCookie(request, DEVICE_COOKIE);
      const credentials = { username, password, useCookie, deviceToken };
      const result = await logIn(deps, visitorOf(request), credentials);
      return result.status === 'authenticated' ? deliverTokens(reply, deps.config, result) : result;
    },
  );
}
