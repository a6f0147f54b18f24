import { Type } from 'typebox';
import { Label } from '../http/schemas.js';

export const FactorName = Type.Optional(Label('A name to tell it from others', 64));

export const RecoveryCodes = Type.Array(Type.String({ examples: ['7G2K-X9QD-4MTB-R8ZC'] }), {
  description: 'Each works once. They are shown only here.',
});
