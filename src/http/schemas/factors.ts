import { Type } from 'typebox';
import { Label } from '../../core/fields.js';
import type { ProblemCode } from '../../protocol/problems.js';
import { IdOf, Time, TimeOrNull } from './common.js';

export const FactorName = Type.Optional(
  Label('A name that distinguishes this factor from the others', 64),
);

export const RecoveryCodes = Type.Array(Type.String({ examples: ['7G2K-X9QD-4MTB-R8ZC'] }), {
  description: 'Each code works once. The codes are shown only in this response.',
});

export const PasskeyCredential = Type.Object(
  {
    id: Type.Optional(Type.String({ description: "The credential's id, in base64url." })),
    response: Type.Object(
      {
        clientDataJSON: Type.String({
          description: 'The client data that the browser made, in base64url.',
        }),
        transports: Type.Optional(
          Type.Unsafe<string[] | null>({
            type: ['array', 'null'],
            items: Type.String({ maxLength: 32 }),
            maxItems: 16,
            description: 'For a new passkey: how a browser can reach it, such as `usb`.',
          }),
        ),
      },
      {
        additionalProperties: true,
        description: "The authenticator's response, with all its members.",
      },
    ),
  },
  {
    title: 'PasskeyCredential',
    description:
      'All that `PublicKeyCredential.toJSON()` returns. Padding and plain base64 are accepted.',
    additionalProperties: true,
  },
);

export const PASSKEY_ERRORS: ProblemCode[] = [
  'passkey_invalid',
  'passkey_wrong_challenge',
  'passkey_wrong_origin',
];

export const ListedFactor = Type.Object(
  {
    id: IdOf('factor'),
    type: Type.String({
      description: '`totp` for an authenticator app, or `webauthn` for a passkey.',
      examples: ['totp'],
    }),
    name: Type.String({ description: 'The name that tells this factor from the others.' }),
    created_at: Time('When the factor was added.'),
    last_used_at: TimeOrNull('When the factor was last used. Null if no use is recorded.'),
    can_log_in_alone: Type.Optional(
      Type.Boolean({
        description:
          'Only with `PASSKEY_LOGIN`. True if this is a passkey that can log in without a password.',
      }),
    ),
    restricted_by_reset: Type.Optional(
      Type.Boolean({
        description:
          'Only with `PASSKEY_LOGIN`. True if a password reset made this passkey a second factor only.',
      }),
    ),
  },
  { title: 'Factor', description: 'A confirmed factor.' },
);

export const PasskeySignals = Type.Object(
  {
    rp_id: Type.String({
      description: 'The relying party ID, which is the domain that the passkeys belong to.',
    }),
    user_handle: Type.String({ description: 'The `userId` of the signals, in base64url.' }),
    username: Type.String({ description: "The account's current username." }),
    credential_ids: Type.Optional(
      Type.Array(Type.String(), {
        description: "All the account's passkeys. Absent while a passkey is being added.",
      }),
    ),
  },
  {
    title: 'PasskeySignals',
    description: "Values for WebAuthn's Signal API. Absent while passkeys are off.",
  },
);
