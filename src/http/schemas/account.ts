import { Type } from 'typebox';
import { Id } from './common.js';

export const profileFields = {
  id: Id,
  username: Type.String({ examples: ['alice@example.com'] }),
  roles: Type.Array(Type.String()),
  two_factor_enabled: Type.Boolean(),
  recovery_codes_left: Type.Integer(),
};

/** Roles travel in every access token, and comma-separated in a header. */
export const Roles = Type.Array(
  Type.String({
    pattern: '^[\\w.:-]{1,64}$',
    description: '1 to 64 ASCII letters, digits or any of `_.:-`.',
  }),
  { maxItems: 32, uniqueItems: true },
);
