import { Type } from 'typebox';
import { bearerFields, JsonObject, Jwt } from './common.js';

export const Enrollment = Type.Object(
  {
    status: Type.Literal('enrollment_required'),
    enrollment_token: Jwt(
      'Valid only for the routes that add and confirm the factor that turns 2FA on.',
    ),
    ...bearerFields,
    required_acr: Type.Optional(
      Type.Literal('phr', { description: 'Present if the factor must be a passkey.' }),
    ),
  },
  {
    title: 'Enrollment',
    description:
      'The account must have a factor, for example under `REQUIRE_2FA`, and has to add one first.',
  },
);

export const UseCookie = Type.Optional(
  Type.Boolean({ description: 'Put the refresh token in an HttpOnly cookie, never in a body.' }),
);

export const EXAMPLE_CREDENTIALS = {
  username: 'alice@example.com',
  password: 'plum-kettle-orbit-42',
};

export const Tokens = Type.Object(
  {
    status: Type.Literal('authenticated'),
    access_token: Jwt('Valid for the signed-in routes and for your other services.'),
    ...bearerFields,
    refresh_token: Type.Optional(
      Type.String({
        description:
          'Send it to `POST /refresh` for new tokens. Absent after `use_cookie`, which puts it in a cookie.',
      }),
    ),
    device_token: Type.Optional(
      Type.String({
        description:
          'Present after `remember_device`, unless it is in a cookie. Send it to `POST /login` to skip the challenge.',
      }),
    ),
  },
  { title: 'Tokens', description: 'The user is signed in.' },
);

export const Challenge = Type.Object(
  {
    status: Type.Literal('challenge_required'),
    challenge_token: Jwt('Valid only for the challenge routes.'),
    ...bearerFields,
    methods: Type.Array(Type.String(), {
      description:
        'How the user can answer: any of `totp`, `webauthn` and `recovery_code`. More may be added.',
      examples: [['totp', 'recovery_code']],
    }),
    options: Type.Optional(
      JsonObject('With `webauthn`: for `PublicKeyCredential.parseRequestOptionsFromJSON`.'),
    ),
    detail: Type.Optional(Type.String({ description: 'If `methods` is empty: what to do.' })),
    action: Type.Optional(
      Type.String({ description: 'The action that passing the challenge approves, if any.' }),
    ),
    details: Type.Optional(JsonObject('With `action`: its details, as Stepgate read them.')),
  },
  { title: 'Challenge', description: 'A second factor is needed.' },
);

export const RefreshTokenField = Type.Optional(
  Type.String({
    description:
      'The newest refresh token. Leave it out after `use_cookie`, because the cookie has it.',
  }),
);
