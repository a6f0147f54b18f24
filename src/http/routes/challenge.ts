import type { FastifyReply, FastifyRequest } from 'fastify';
import { type Static, Type } from 'typebox';
import type { Deps } from '../../flows/deps.js';
import { finishResetChallenge } from '../../flows/email/verify.js';
import type { FactorAnswer } from '../../flows/factors/pass-challenge.js';
import { recoveryCode } from '../../flows/factors/recovery-codes/recovery-codes.js';
import { totp } from '../../flows/factors/totp/totp.js';
import { webauthn } from '../../flows/factors/webauthn/webauthn.js';
import { finishLogin } from '../../flows/login/login.js';
import { finishStepUp } from '../../flows/step-up/step-up.js';
import { invalidField } from '../../protocol/problems.js';
import type { Api } from '../api.js';
import { deliverTokens } from '../cookies.js';
import { ResetAllowed } from '../schemas/account.js';
import { Body, Code } from '../schemas/common.js';
import { PASSKEY_ERRORS, PasskeyCredential } from '../schemas/factors.js';
import { Tokens } from '../schemas/login.js';
import { Approved, SteppedUp } from '../schemas/step-up.js';
import { credentialOf } from '../scope-guard.js';
import { visitorOf } from '../visitor.js';

const RememberDevice = Type.Optional(
  Type.Boolean({ description: 'At login: let this device skip the challenge for 30 days.' }),
);

const CodeBody = Body(
  {
    code: Type.Optional(Code),
    recovery_code: Type.Optional(
      Type.String({
        description: "One of the account's unused recovery codes, in place of `code`.",
        maxLength: 64,
      }),
    ),
    remember_device: RememberDevice,
  },
  { code: '123456' },
);

const Passed = Type.Union([Tokens, SteppedUp, Approved, ResetAllowed], {
  description:
    'Tokens after a login, the result of a step-up, or a token to reset a forgotten password.',
});

export function challengeRoutes(app: Api, deps: Deps): void {
  async function finish<Answer>(
    request: FastifyRequest,
    reply: FastifyReply,
    factorAnswer: FactorAnswer<Answer>,
    remember = false,
  ): Promise<Static<typeof Passed>> {
    const caller = credentialOf(request, 'challenge', 'reset_challenge');
    const visitor = visitorOf(request);
    if (caller.kind === 'reset_challenge')
      return finishResetChallenge(deps, visitor, caller, factorAnswer);
    const { claims } = caller;
    if (claims.sid !== undefined) return finishStepUp(deps, visitor, caller, factorAnswer, claims);
    const options = { useCookie: claims.use_cookie, remember };
    const signedIn = await finishLogin(deps, visitor, caller, factorAnswer, options);
    return deliverTokens(reply, deps.config, signedIn);
  }

  app.post(
    '/challenge/totp',
    {
      config: {
        needs: 'challenge:totp',
        limited: true,
        errors: ['invalid_code', 'code_already_used', 'passkey_required', 'too_many_attempts'],
      },
      schema: {
        operationId: 'answerWithCode',
        tags: ['Login'],
        summary: 'Answer a challenge with a code or a recovery code',
        description:
          'This is the second step of a login, a step-up or a password reset. Send either `code` or `recovery_code`. After a wrong code, the `challenge_token` stays valid.',
        body: CodeBody,
        response: { 200: Passed },
      },
    },
    (request, reply) =>
      finish(request, reply, codeAnswer(request.body), request.body.remember_device),
  );

  app.post(
    '/challenge/webauthn',
    {
      config: {
        needs: 'challenge:webauthn',
        limited: true,
        errors: [
          ...PASSKEY_ERRORS,
          'passkey_unknown',
          'passkey_wrong_user',
          'passkey_counter_regressed',
          'too_many_attempts',
        ],
      },
      schema: {
        operationId: 'answerWithPasskey',
        tags: ['Login'],
        summary: 'Answer a challenge with a passkey',
        description:
          'Takes the `challenge_token`, and the answer to the `options` that came with it.',
        body: Body(
          { credential: PasskeyCredential, remember_device: RememberDevice },
          { credential: { id: '…', response: { clientDataJSON: '…' } } },
        ),
        response: { 200: Passed },
      },
    },
    (request, reply) => {
      const { credential, remember_device } = request.body;
      return finish(request, reply, { factor: webauthn, answer: credential }, remember_device);
    },
  );
}

function codeAnswer({ code, recovery_code }: Static<typeof CodeBody>): FactorAnswer<string> {
  if (code !== undefined && recovery_code !== undefined) {
    throw invalidField('code', 'and recovery_code cannot be sent together');
  }
  if (code !== undefined) return { factor: totp, answer: code };
  if (recovery_code !== undefined) return { factor: recoveryCode, answer: recovery_code };
  throw invalidField('code', 'or recovery_code is required, as a string');
}
