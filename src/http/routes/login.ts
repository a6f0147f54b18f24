import { Type } from 'typebox';
import type { Deps } from '../../flows/deps.js';
import type { Api } from '../api.js';
import { deliverTokens, DEVICE_COOKIE, readCookie } from '../cookies.js';
import {
  bearerFields,
  Body,
  Challenge,
  Jwt,
  NewPassword,
  Password,
  Tokens,
  Username,
} from '../schemas/common.js';
import { visitorOf } from '../visitor.js';
import { logIn, signUp } from '../../flows/login/login.js';

const Enrollment = Type.Object(
  {
    status: Type.Literal('enrollment_required'),
    enrollment_token: Jwt("Opens the routes that add and confirm the account's first factor."),
    ...bearerFields,
  },
  { title: 'Enrollment', description: 'Under `REQUIRE_2FA`: a factor must be added first.' },
);

const UseCookie = Type.Optional(
  Type.Boolean({ description: 'Put the refresh token in an HttpOnly cookie, never in a body.' }),
);

const EXAMPLE = { username: 'alice@example.com', password: 'plum-kettle-orbit-42' };

export function loginRoutes(app: Api, deps: Deps): void {
  app.post(
    '/signup',
    {
      config: {
        needs: 'nothing',
        limited: true,
        errors: ['username_taken', 'weak_password', 'signup_closed'],
      },
      schema: {
        operationId: 'signUp',
        tags: ['Login'],
        summary: 'Create an account and sign in',
        body: Body({ username: Username, password: NewPassword, use_cookie: UseCookie }, EXAMPLE),
        response: {
          201: Type.Union([Tokens, Enrollment], { description: 'Created, with 2FA off.' }),
        },
      },
    },
    async (request, reply) => {
      const { username, password, use_cookie: useCookie = false } = request.body;
      const result = await signUp(deps, visitorOf(request), { username, password, useCookie });
      reply.code(201);
      return result.status === 'authenticated' ? deliverTokens(reply, deps.config, result) : result;
    },
  );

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
        summary: 'Step 1: send the password',
        description:
          'With 2FA off the answer has an `access_token`. With 2FA on it has a `challenge_token`, for `POST /challenge/totp`.',
        body: Body(
          {
            username: Username,
            password: Password,
            use_cookie: UseCookie,
            device_token: Type.Optional(
              Type.String({
                description: 'Skips the challenge. One that is not valid is ignored.',
              }),
            ),
          },
          EXAMPLE,
        ),
        response: {
          200: Type.Union([Tokens, Challenge, Enrollment], { description: 'See `status`.' }),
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
