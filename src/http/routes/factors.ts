import { type Static, Type } from 'typebox';
import { Label } from '../../core/fields.js';
import type { Deps } from '../../flows/deps.js';
import { confirmFactor, type FirstAnswer } from '../../flows/factors/enroll.js';
import { factorView, renameFactor } from '../../flows/factors/manage.js';
import { confirmedFactors } from '../../flows/factors/queries.js';
import { AUTHENTICATORS } from '../../flows/factors/registry.js';
import { removeFactor } from '../../flows/factors/remove.js';
import { passkeySignals } from '../../flows/factors/webauthn/signals.js';
import { invalidField } from '../../protocol/problems.js';
import type { Api } from '../api.js';
import { deliverTokens } from '../cookies.js';
import { Body, Code, Done, IdParams } from '../schemas/common.js';
import {
  ListedFactor,
  PASSKEY_ERRORS,
  PasskeyCredential,
  PasskeySignals,
  RecoveryCodes,
} from '../schemas/factors.js';
import { Tokens } from '../schemas/login.js';
import { credentialOf } from '../scope-guard.js';
import { visitorOf } from '../visitor.js';

const ConfirmBody = Body(
  { code: Type.Optional(Code), credential: Type.Optional(PasskeyCredential) },
  { code: '123456' },
);

const FirstFactor = Type.Object(
  { ...Tokens.properties, recovery_codes: RecoveryCodes },
  { title: 'FirstFactorConfirmed', description: '2FA is now on, and this is the only session.' },
);

const LaterFactor = Type.Object(
  { status: Type.Literal('confirmed') },
  {
    title: 'FactorConfirmed',
    description: 'The factor was added to an account that already had one.',
  },
);

export function factorRoutes(app: Api, deps: Deps): void {
  app.post(
    '/factors/:id/confirm',
    {
      config: {
        needs: 'recent or enrollment',
        limited: true,
        errors: [
          'not_found',
          'limit_reached',
          'too_many_attempts',
          'invalid_code',
          'passkey_required',
          ...PASSKEY_ERRORS,
          'passkey_already_registered',
        ],
      },
      schema: {
        operationId: 'confirmFactor',
        tags: ['Factors'],
        summary: 'Finish adding a factor',
        description:
          'Send `code` for an authenticator, or `credential` for a passkey. If this factor turns 2FA on, confirming it ends every session, including this one. Use the tokens in the response from then on, and keep the recovery codes.',
        params: IdParams('factor'),
        body: ConfirmBody,
        response: {
          200: Type.Union([FirstFactor, LaterFactor], { description: 'The factor is confirmed.' }),
        },
      },
    },
    async (request, reply) => {
      const caller = credentialOf(request, 'access', 'enrollment');
      const factorAnswer = firstAnswer(request.body);
      const result = await confirmFactor(
        deps,
        visitorOf(request),
        caller,
        request.params.id,
        factorAnswer,
      );
      if (result.status === 'confirmed') return result;
      return { ...deliverTokens(reply, deps.config, result), recovery_codes: result.recoveryCodes };
    },
  );

  app.get(
    '/factors',
    {
      config: { needs: 'access' },
      schema: {
        operationId: 'listFactors',
        tags: ['Factors'],
        summary: 'List the confirmed factors',
        response: {
          200: Type.Object(
            {
              factors: Type.Array(ListedFactor, {
                description: 'The confirmed factors. An account has at most 10.',
              }),
              passkey_signals: Type.Optional(PasskeySignals),
            },
            { description: "The account's factors." },
          ),
        },
      },
    },
    async (request) => {
      const { account } = credentialOf(request, 'access');
      const factors = await confirmedFactors(deps.db, account.id);
      return {
        factors: factors.map((factor) => factorView(deps, factor)),
        passkey_signals: await passkeySignals(deps, account),
      };
    },
  );

  app.patch(
    '/factors/:id',
    {
      config: { needs: 'recent', errors: ['not_found', 'too_many_attempts'] },
      schema: {
        operationId: 'renameFactor',
        tags: ['Factors'],
        summary: 'Rename a factor',
        params: IdParams('factor'),
        body: Body(
          { name: Label('A name that distinguishes this factor from the others', 64, 1) },
          { name: 'My old phone' },
        ),
        response: { 200: ListedFactor },
      },
    },
    (request) =>
      renameFactor(
        deps,
        visitorOf(request),
        credentialOf(request, 'access'),
        request.params.id,
        request.body.name,
      ),
  );

  app.delete(
    '/factors/:id',
    {
      config: { needs: 'recent', errors: ['not_found', 'factor_required'] },
      schema: {
        operationId: 'removeFactor',
        tags: ['Factors'],
        summary: 'Remove a factor',
        description:
          'Ends the other sessions and forgets the devices that were obtained with this factor. Removing the last factor also deletes the recovery codes.',
        params: IdParams('factor'),
        response: { 204: Done },
      },
    },
    async (request, reply) => {
      const caller = credentialOf(request, 'access');
      await removeFactor(deps, visitorOf(request), caller, request.params.id);
      return reply.code(204).send(null);
    },
  );
}

function firstAnswer(body: Static<typeof ConfirmBody>): FirstAnswer<unknown> {
  const [authenticator, another] = Object.values(AUTHENTICATORS).filter(
    ({ answerField }) => body[answerField] !== undefined,
  );
  if (!authenticator || another)
    throw invalidField('code', 'or credential is required, and not both');
  return { authenticator, answer: body[authenticator.answerField] };
}
