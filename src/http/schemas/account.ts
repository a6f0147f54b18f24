import { Type } from 'typebox';
import { Id } from '../../core/fields.js';

export const profileFields = {
  id: Id,
  username: Type.String({ examples: ['alice@example.com'] }),
  roles: Type.Array(Type.String()),
  two_factor_enabled: Type.Boolean(),
  recovery_codes_left: Type.Integer(),
};
