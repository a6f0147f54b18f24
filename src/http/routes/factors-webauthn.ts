import { Type } from 'typebox';
import type { Deps } from '../../flows/deps.js';
import { beginFactor } from '../../flows/factors/enroll.js';
import { webauthn } from '../../flows/factors/webauthn/webauthn.js';
import type { Api } from '../api.js';
import { Body, IdOf, JsonObject } from '../schemas/common.js';
import { FactorName } from '../schemas/factors.js';
import { credentialOf } from '../scope-guard.js';

const PasskeySetup = Type.Object(
  {
    id: IdOf('factor'),
    options: JsonObject('For `PublicKeyCredential.parseCreationOptionsFromJSON`.'),
  },
  {
    title: 'PasskeySetup',
    description: 'A new passkey. It expires unless it is confirmed within 10 minutes.',
  },
);

export function webauthnRoutes(app: Api, deps: Deps): void {
  app.post(
    '/factors/webauthn',
    {
      config: { needs: 'recent or enrollment', errors: ['limit_reached', 'not_found'] },
      schema: {
        operationId: 'addPasskey',
        tags: ['Factors'],
        summary: 'Start adding a passkey',
        description:
          'Needs the setting `WEBAUTHN_ORIGINS`. Send the new credential to `POST /factors/{id}/confirm`.',
        body: Body({ name: FactorName }, { name: 'My laptop' }),
        response: { 201: PasskeySetup },
      },
    },
    async (request, reply) => {
      const caller = credentialOf(request, 'access', 'enrollment');
      return reply.code(201).send(await beginFactor(deps, caller, webauthn, request.body.name));
    },
  );
}
