import { type TUnsafe, Type } from 'typebox';
import type { RequiredAcr } from '../../db/tables.js';
import { bearerFields, IdOf, JsonObject, Jwt } from './common.js';

export const AccountClaims = JsonObject(
  'Written by the operator, and put in every access token. At most 1 KiB.',
);

export const Profile = JsonObject(
  'Written by the user, for example a display name. It is never in a token. At most 4 KiB.',
);

export const ProfilePatch = JsonObject(
  'Merged into the profile (RFC 7396): a member that is null is removed. The result may be at most 4 KiB.',
);

function requiredAcr(description: string): TUnsafe<RequiredAcr | null> {
  return Type.Unsafe({ type: ['string', 'null'], enum: ['aal2', 'phr', null], description });
}

export const EffectiveRequiredAcr = requiredAcr(
  'What the account must use: `aal2` is any second factor, and `phr` is a passkey. It is the strongest of what the settings, the roles and the account itself require.',
);

export const OwnRequiredAcr = requiredAcr(
  'What this account must use, whatever its roles: `aal2` is any second factor, `phr` is a passkey, and null is nothing.',
);

export const summaryFields = {
  id: IdOf('account'),
  username: Type.String({
    description: 'The name that the user logs in with.',
    examples: ['alice@example.com'],
  }),
  roles: Type.Array(Type.String(), {
    description:
      "The account's roles. A role that requires a factor is left out until the account has that factor.",
  }),
  email: Type.Unsafe<string | null>({
    type: ['string', 'null'],
    description:
      'The verified email address, with its domain in IDNA form. Null if the account has none.',
  }),
  has_password: Type.Boolean({ description: 'Whether the account has a password.' }),
  claims: AccountClaims,
  profile: Profile,
  required_acr: EffectiveRequiredAcr,
  two_factor_enabled: Type.Boolean({ description: 'Whether the account has a confirmed factor.' }),
  recovery_codes_left: Type.Integer({ description: 'The number of unused recovery codes.' }),
};

export const Me = Type.Object(summaryFields, {
  title: 'Me',
  description: "The signed-in user's account.",
});

export const Email = Type.String({
  description: 'One email address. Case and outer spaces are ignored.',
});

export const resetFields = {
  reset_token: Jwt('Valid for one reset at `POST /password/reset`.'),
  ...bearerFields,
  username: Type.String({
    description: 'The username as it is stored. A search also matches similar spellings.',
  }),
  email: summaryFields.email,
};

export const ResetAllowed = Type.Object(
  { status: Type.Literal('reset_allowed'), ...resetFields },
  {
    title: 'ResetAllowed',
    description:
      'The user has proved control of the email address, and the second factor if the account has one.',
  },
);
