import type { FastifyContextConfig } from 'fastify';
import { Type } from 'typebox';
import { mailIsOn } from '../../config/config.js';
import type { Deps } from '../../flows/deps.js';
import {
  requestEmailChange,
  requestLogin,
  requestReset,
  requestSignup,
} from '../../flows/email/request-code.js';
import { verifyMailbox } from '../../flows/email/verify.js';
import type { ProblemCode } from '../../protocol/problems.js';
import type { Api } from '../api.js';
import { deliverTokens } from '../cookies.js';
import type { Need } from '../needs.js';
import { onlyIf } from '../only-if.js';
import { Email, ResetAllowed } from '../schemas/account.js';
import { bearerFields, Body, Jwt, NewPassword } from '../schemas/common.js';
import { Challenge, Enrollment, EXAMPLE_CREDENTIALS, Tokens, UseCookie } from '../schemas/login.js';
import { signupFields } from '../schemas/signup.js';
import { credentialOf } from '../scope-guard.js';
import { visitorOf } from '../visitor.js';

const Verification = Type.Object(
  {
    status: Type.Literal('verification_required'),
    verification_token: Jwt('Valid only for `POST /email/verify`.'),
    ...bearerFields,
  },
  {
    title: 'Verification',
    description: 'The response is the same whether or not the email address has an account.',
  },
);

const EmailVerified = Type.Object(
  {
    status: Type.Literal('verified'),
    email: Type.String({ description: 'The verified email address.' }),
    username: Type.String({
      description: 'If the username was the old email address, it is now the new one.',
    }),
  },
  { title: 'EmailVerified', description: 'The account now has this email address.' },
);

const EXAMPLE = { email: 'alice@example.com' };

/** The four requests for a mailed code, and the one route that takes it. */
export function emailRoutes(app: Api, deps: Deps): void {
  const onRequest = onlyIf(
    mailIsOn(deps.config),
    'Mail is off. The operator can set SMTP_URL and MAIL_FROM.',
  );
  const config = (needs: Need, ...errors: ProblemCode[]): FastifyContextConfig => ({
    needs,
    limited: true,
    errors: ['not_found', 'too_many_attempts', ...errors],
  });
  const asking = { tags: ['Email'], response: { 202: Verification } };

  app.post(
    '/signup/email',
    {
      onRequest,
      config: config('nothing', 'signup_closed', 'signup_refused', 'weak_password'),
      schema: {
        ...asking,
        operationId: 'signUpByEmail',
        summary: 'Start signing up with an email address',
        description:
          'The account exists only after `POST /email/verify`. The email address becomes its username.',
        body: Body(
          { email: Email, password: NewPassword, use_cookie: UseCookie, ...signupFields },
          { ...EXAMPLE, password: EXAMPLE_CREDENTIALS.password },
        ),
      },
    },
    async (request, reply) => {
      const { use_cookie: useCookie = false, ...credentials } = request.body;
      return reply
        .code(202)
        .send(await requestSignup(deps, visitorOf(request), { ...credentials, useCookie }));
    },
  );

  app.post(
    '/me/email',
    {
      onRequest,
      config: config('recent'),
      schema: {
        ...asking,
        operationId: 'changeEmail',
        summary: 'Start adding or changing the email address',
        description:
          'Stepgate mails a code to the new email address. Send that code to `POST /email/verify`.',
        body: Body({ email: Email }, EXAMPLE),
      },
    },
    async (request, reply) =>
      reply
        .code(202)
        .send(
          await requestEmailChange(
            deps,
            visitorOf(request),
            credentialOf(request, 'access'),
            request.body.email,
          ),
        ),
  );

  app.post(
    '/password/forgot',
    {
      onRequest,
      config: config('nothing'),
      schema: {
        ...asking,
        operationId: 'forgotPassword',
        summary: 'Start resetting a forgotten password',
        description: 'Stepgate mails a code. Send that code to `POST /email/verify`.',
        body: Body({ email: Email }, EXAMPLE),
      },
    },
    async (request, reply) =>
      reply.code(202).send(await requestReset(deps, visitorOf(request), request.body.email)),
  );

  app.post(
    '/login/email',
    {
      onRequest: onlyIf(
        deps.config.emailCodeLogin,
        'Login by mailed code is off. The operator can set EMAIL_CODE_LOGIN.',
      ),
      config: config('nothing'),
      schema: {
        ...asking,
        operationId: 'logInByEmail',
        summary: 'Start logging in with a mailed code',
        description:
          'Needs `EMAIL_CODE_LOGIN`. `POST /email/verify` then answers as `POST /login` does. No account is created.',
        body: Body({ email: Email, use_cookie: UseCookie }, EXAMPLE),
      },
    },
    async (request, reply) => {
      const { email, use_cookie: useCookie = false } = request.body;
      return reply.code(202).send(await requestLogin(deps, visitorOf(request), email, useCookie));
    },
  );

  app.post(
    '/email/verify',
    {
      onRequest,
      config: config(
        'verification',
        'invalid_code',
        'invalid_credentials',
        'email_taken',
        'username_taken',
        'signup_closed',
      ),
      schema: {
        operationId: 'verifyEmail',
        tags: ['Email'],
        summary: 'Submit the mailed code',
        description:
          'For a login or a forgotten password with 2FA on, the response is a challenge. Passing the challenge finishes the login or allows the reset.',
        body: Body(
          {
            code: Type.String({
              description:
                'The 8 digits from any unexpired mail for this email address and flow, as a string.',
              maxLength: 64,
            }),
            username: Type.Optional(
              Type.String({
                description:
                  'Only after `username_taken`: the username to use in place of the email address. Ignored under `REQUIRE_EMAIL`.',
              }),
            ),
          },
          { code: '12345678' },
        ),
        response: {
          200: Type.Union([EmailVerified, ResetAllowed, Challenge, Tokens, Enrollment], {
            description: 'The `status` field says which one it is.',
          }),
        },
      },
    },
    async (request, reply) => {
      const result = await verifyMailbox(
        deps,
        visitorOf(request),
        credentialOf(request, 'verification').claims.sub,
        request.body,
      );
      return result.status === 'authenticated' ? deliverTokens(reply, deps.config, result) : result;
    },
  );
}
