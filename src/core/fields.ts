import { type TString, Type } from 'typebox';
import { ROLE_PATTERN } from '../config/parsers.js';
import { invalidField } from '../protocol/problems.js';

/** The schema of free text that is stored and shown unchanged. */
export function Label(description: string, maxLength: number, minLength = 0): TString {
  return Type.String({
    description: `${description}, without control characters.`,
    minLength,
    maxLength,
    pattern: '^[^\\u0000-\\u001f\\u007f]*$',
  });
}

/** Why the operator or a staff member makes a change. */
export const Reason = Label('Why you do this, for the event log. At most 500 characters', 500);

export const Id = Type.String({
  description: 'A UUID.',
  format: 'uuid',
  pattern: '^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$',
});

/**
 * Roles are restricted because they go into every access token and into a comma-separated header.
 */
export const Roles = Type.Array(
  Type.String({
    pattern: ROLE_PATTERN,
    description: '1 to 64 ASCII letters, digits or any of `_.:-`.',
  }),
  { description: 'Up to 32 different roles.', maxItems: 32, uniqueItems: true },
);

/** Refuses a number beyond 2^53, where different integers parse to the same value. */
export function demandExactNumber(field: string, value: unknown): unknown {
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER)
    throw invalidField(
      field,
      'must hold numbers beyond 2^53, or of more than 15 digits, as strings',
    );
  return value;
}
