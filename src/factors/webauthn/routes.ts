import { Type } from 'typebox';
import type { Deps } from '../../deps.js';
import type { Api } from '../../http/api.js';
import { Body, Id, JsonObject } from '../../http/schemas.js';
import { credentialOf } from '../../http/scope-guard.js';
import { beginFactor } from '../enroll.js';
import { FactorName } from '../schemas.js';
import { webauthn } from './webauthn.js';

const PasskeySetup = Type.Object(
  { id: Id, options: JsonObject('For `PublicKeyCredential.parseCreationOptionsFromJSON`.') },
  { title: 'PasskeySetup', description: 'Pending for 10 minutes, until it is confirmed.' },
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
