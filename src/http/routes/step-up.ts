import { Type } from 'typebox';
import { Label } from '../../core/fields.js';
import type { Deps } from '../../flows/deps.js';
import { approvalOf } from '../../flows/step-up/approval.js';
import { redeem } from '../../flows/step-up/redeem.js';
import { beginStepUp } from '../../flows/step-up/step-up.js';
import { invalidField } from '../../protocol/problems.js';
import type { Api } from '../api.js';
import { Acr, Demand, IdOf, Body, JsonObject, Password } from '../schemas/common.js';
import { Challenge } from '../schemas/login.js';
import { Approved, SteppedUp } from '../schemas/step-up.js';
import { credentialOf } from '../scope-guard.js';
import { visitorOf } from '../visitor.js';

const Action = Label('A name for what is approved, of 1 to 128 characters', 128, 1);
const Details = JsonObject(
  'The details of the action, in up to 4096 bytes. They are compared as JSON. The default is `{}`.',
);
const TRANSFER = { action: 'transfer', details: { to: 'bob', amount: 50 } };

const Redeemed = Type.Object(
  {
    sub: IdOf('account that approved'),
    action: Action,
    details: Details,
    amr: Type.Array(Type.String(), {
      description: 'The methods with which the user approved, as in an access token.',
    }),
    acr: Acr,
  },
  {
    title: 'Redeemed',
    description: 'The user approved exactly this action. Your API may perform it.',
  },
);

export function stepUpRoutes(app: Api, deps: Deps): void {
  app.post(
    '/step-up',
    {
      config: {
        needs: 'access',
        limited: true,
        errors: ['wrong_password', 'factor_required', 'login_required', 'too_many_attempts'],
      },
      schema: {
        operationId: 'stepUp',
        tags: ['Step-up'],
        summary: 'Authenticate again, to get a recent access token or to approve one action',
        description:
          'An account with a factor gets a challenge, which is answered as at login. An account without a factor sends `password`, or logs in again if it has no password. Send `{}` for a recent access token.',
        body: Body(
          {
            action: Type.Optional(Action),
            details: Type.Optional(Details),
            password: Type.Optional(Password),
            acr: Type.Optional(Demand),
          },
          {},
          TRANSFER,
        ),
        response: {
          200: Type.Union([Challenge, SteppedUp, Approved], {
            description: 'The `status` field says which one it is.',
          }),
        },
      },
    },
    async (request) => {
      const { action, details, password, acr } = request.body;
      if (details && action === undefined) throw invalidField('action', 'is required with details');
      const approval = action === undefined ? undefined : approvalOf(action, details);
      const caller = credentialOf(request, 'access');
      const result = await beginStepUp(deps, visitorOf(request), caller, {
        approval,
        password,
        acr,
      });
      if (result.status !== 'challenge_required' || !approval) return result;
      return { ...result, action, details: details ?? {} };
    },
  );

  app.post(
    '/step-up/redeem',
    {
      config: { needs: 'action', errors: ['action_mismatch'] },
      schema: {
        operationId: 'redeemAction',
        tags: ['Step-up'],
        summary: 'For your API: spend an approval',
        description:
          'Send what you are about to do, and the `sub` of the access token that asks for it.',
        body: Body(
          {
            sub: Type.String({
              description: "The `sub` claim of the caller's access token.",
              maxLength: 64,
            }),
            action: Action,
            details: Type.Optional(Details),
            acr: Type.Optional(Demand),
          },
          { sub: 'the id from GET /me', ...TRANSFER },
        ),
        response: { 200: Redeemed },
      },
    },
    async (request) => {
      const { sub, action, details = {}, acr } = request.body;
      const caller = credentialOf(request, 'action');
      await redeem(deps, visitorOf(request), caller, { sub, acr, ...approvalOf(action, details) });
      return { sub, action, details, amr: caller.claims.amr, acr: caller.claims.acr };
    },
  );
}
