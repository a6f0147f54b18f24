import { type TObject, type TProperties, type TString, type TUnsafe, Type } from 'typebox';
import { Id } from '../../core/fields.js';

/**
 * The schema of a request body. Unknown fields are refused, so that a typo cannot pass unnoticed.
 */
export function Body<Fields extends TProperties>(
  fields: Fields,
  ...examples: object[]
): TObject<Fields> {
  return Type.Object(fields, { additionalProperties: false, examples });
}

export function IdOf(thing: string): TString {
  return Type.String({ ...Id, description: `The UUID of the ${thing}.` });
}

export function IdParams(thing: string): TObject<{ id: TString }> {
  return Type.Object({ id: IdOf(thing) });
}

/** Handlers give a Date, and the serializer writes it as RFC 3339 text. */
export function Time(description: string): TUnsafe<Date> {
  return Type.Unsafe({ type: 'string', format: 'date-time', description });
}

export function TimeOrNull(description: string): TUnsafe<Date | null> {
  return Type.Unsafe({ type: ['string', 'null'], format: 'date-time', description });
}

export function TextOrNull(description: string): TUnsafe<string | null> {
  return Type.Unsafe({ type: ['string', 'null'], description });
}

export function JsonObject(description: string): TUnsafe<Record<string, unknown>> {
  return Type.Unsafe({ type: 'object', additionalProperties: true, description });
}

export const PageQuery = Type.Object({
  limit: Type.Optional(
    Type.Integer({
      minimum: 1,
      maximum: 100,
      description: 'The most rows that the page may have. The default is 50.',
    }),
  ),
  cursor: Type.Optional(
    Type.String({ pattern: '^\\d{1,18}$', description: 'The `next_cursor` of the page before.' }),
  ),
});
export const NextCursor = Type.Unsafe<string | null>({
  type: ['string', 'null'],
  description: 'Send it as `cursor` to get the next page. It is null on the last page.',
});

export const Acr = Type.Enum(['aal1', 'aal2'], {
  type: 'string',
  description: '`aal2` if the user proved a second factor, and otherwise `aal1`.',
});

export const Done = Type.Null({ description: 'The request succeeded. There is no body.' });

export const Username = Type.String({
  description: '1 to 128 characters; an email address is fine. Case and outer spaces are ignored.',
});
export const NewPassword = Type.String({
  description: '8 to 256 characters, and not a common password.',
  format: 'password',
});
export const Password = Type.String({
  description: "The account's current password.",
  minLength: 1,
  maxLength: 1024,
  format: 'password',
});
export const Code = Type.String({
  description: 'The 6 digits from the authenticator, as a string. Spaces and hyphens are ignored.',
  maxLength: 64,
});

export const bearerFields = {
  token_type: Type.Literal('Bearer'),
  expires_in: Type.Integer({ description: 'Seconds until the token expires.', examples: [600] }),
};

export function Jwt(description: string): TString {
  return Type.String({ description, examples: ['eyJhbGciOi…'] });
}

export const Demand = Type.Enum(['aal1', 'aal2', 'phr'], {
  type: 'string',
  description: '`aal2` demands a second factor, and `phr` demands a passkey.',
});
