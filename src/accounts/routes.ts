import { Type } from 'typebox';
import type { Api } from '../http/api.js';
import { Id } from '../http/schemas.js';
import { credentialOf } from '../http/scope-guard.js';
import { type Profile, profileOf } from './queries.js';

export const profileFields = {
  id: Id,
  username: Type.String({ examples: ['alice@example.com'] }),
  roles: Type.Array(Type.String()),
  two_factor_enabled: Type.Boolean(),
  recovery_codes_left: Type.Integer(),
};

export function accountRoutes(app: Api): void {
  app.get(
    '/me',
    {
      config: { needs: 'access' },
      schema: {
        operationId: 'getMe',
        tags: ['Account'],
        summary: 'Who am I?',
        response: { 200: Type.Object(profileFields, { title: 'Me', description: 'The account.' }) },
      },
    },
    (request): Profile => profileOf(credentialOf(request, 'access').account),
  );
}
