import { Type } from 'typebox';
import type { Deps } from '../../flows/deps.js';
import { signUp } from '../../flows/login/signup.js';
import type { Api } from '../api.js';
import { deliverTokens } from '../cookies.js';
import { signupFields } from '../schemas/signup.js';
import { Body, NewPassword, Username } from '../schemas/common.js';
import { Enrollment, EXAMPLE_CREDENTIALS, Tokens, UseCookie } from '../schemas/login.js';
import { visitorOf } from '../visitor.js';
export function signupRoutes(app: Api, deps: Deps): void {
  app.post(
    '/signup',
    {
      config: {
        needs: 'nothing',
        limited: true,
        errors: [
          'username_taken',
          'weak_password',
          'signup_closed',
          'signup_refused',
          'email_required',
        ],
      },
      schema: {
        operationId: 'signUp',
        tags: ['Login'],
        summary: 'Create an account and sign in',
        body: Body(
          { username: Username, password: NewPassword, use_cookie: UseCookie, ...signupFields },
          EXAMPLE_CREDENTIALS,
        ),
        response: {
          201: Type.Union([Tokens, Enrollment], {
            description: 'The account was created, with 2FA off.',
          }),
        },
      },
    },
    async (request, reply) => {
      const { use_cookie: useCookie = false, ...signup } = request.body;
      const result = await signUp(deps, visitorOf(request), { ...signup, useCookie });
      reply.code(201);
      return result.status === 'authenticated' ? deliverTokens(reply, deps.config, result) : result;
    },
  );
}
