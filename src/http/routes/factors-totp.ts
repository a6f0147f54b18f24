import { Type } from 'typebox';
import type { Deps } from '../../flows/deps.js';
import { beginFactor, findPending } from '../../flows/factors/enroll.js';
import { decryptFactor } from '../../flows/factors/queries.js';
import { otpauthUri, qrCodePng } from '../../flows/factors/totp/provisioning.js';
import { totp } from '../../flows/factors/totp/totp.js';
import { Problem } from '../../protocol/problems.js';
import type { Api } from '../api.js';
import { Body, IdOf, IdParams } from '../schemas/common.js';
import { FactorName } from '../schemas/factors.js';
import { credentialOf } from '../scope-guard.js';

const TotpSetup = Type.Object(
  {
    id: IdOf('factor'),
    secret: Type.String({
      description: 'The secret in Base32, for a user who cannot scan the QR code.',
    }),
    otpauth_uri: Type.String({ description: 'The URI that the QR code encodes.' }),
    qr_code: Type.String({ description: 'The QR code as a PNG, in a data URL for `<img src>`.' }),
  },
  {
    title: 'TotpSetup',
    description: 'A new authenticator. It expires unless it is confirmed within 10 minutes.',
  },
);

export function totpRoutes(app: Api, deps: Deps): void {
  app.post(
    '/factors/totp',
    {
      config: { needs: 'recent or enrollment', errors: ['limit_reached', 'passkey_required'] },
      schema: {
        operationId: 'addTotp',
        tags: ['Factors'],
        summary: 'Start adding an authenticator',
        description: 'Nothing changes until `POST /factors/{id}/confirm`.',
        body: Body({ name: FactorName }, { name: 'My phone' }),
        response: { 201: TotpSetup },
      },
    },
    async (request, reply) => {
      const caller = credentialOf(request, 'access', 'enrollment');
      return reply.code(201).send(await beginFactor(deps, caller, totp, request.body.name));
    },
  );

  app.get(
    '/factors/:id/qr',
    {
      config: { needs: 'recent or enrollment', errors: ['not_found'] },
      schema: {
        operationId: 'getQrCode',
        tags: ['Factors'],
        summary: 'Show the QR code of a pending authenticator',
        params: IdParams('factor'),
        response: {
          200: {
            description: 'Scan it with an authenticator app.',
            content: {
              'image/png': { schema: Type.Unsafe<Buffer>({ type: 'string', format: 'binary' }) },
            },
          },
        },
      },
    },
    async (request, reply) => {
      const caller = credentialOf(request, 'access', 'enrollment');
      const factor = await findPending(deps.db, caller, request.params.id, deps.clock());
      if (factor.type !== 'totp') throw new Problem('not_found', 'A passkey has no QR code.');
      const secret = decryptFactor(deps.keys, factor);
      const uri = otpauthUri(deps.config.totpIssuer, caller.account.username, secret);
      return reply.type('image/png').send(await qrCodePng(uri));
    },
  );
}
