import { REFRESH_COOKIE } from './cookies.js';
import type { RouteAccess } from './needs.js';

export const INTRODUCTION = `Password login, a second factor as its own step, and step-up for sensitive actions.

**To try it**, open each of these and press **Execute**. This page keeps the tokens from each answer, until you reload it, and sends the right one. You can also paste your own under **Authorize**.

1. \`POST /signup\`. Now \`GET /me\` works.
2. \`POST /factors/totp\`. Scan the QR code with an authenticator app.
3. \`POST /factors/{id}/confirm\`, with the code from the app. 2FA is on.
4. \`POST /logout\`, then \`POST /login\`. The password now returns only a challenge.
5. \`POST /challenge/totp\`, with the app's next code. \`GET /me\` works again.

Errors are RFC 9457 problems with a stable \`code\`. \`status\`, \`methods\` and \`code\` may gain values.`;

export const TAGS = [
  { name: 'Login', description: 'Sign up, log in, stay signed in, log out.' },
  { name: 'Factors', description: 'Authenticators, passkeys and recovery codes.' },
  { name: 'Account', description: "The signed-in user's own account." },
  {
    name: 'Email',
    description:
      'Verify an email address with a mailed code, to sign up, log in, add the email address or reset a password. The routes that mail or take a code return 404 while mail is off.',
  },
  {
    name: 'Identities',
    description:
      'Log in through an identity provider such as Google, and link or unlink identities. While `PROVIDERS` is unset, all of these except `GET /providers` return 404.',
  },
  {
    name: 'Step-up',
    description: 'Authenticate again, to get a recent access token or to approve one action.',
  },
  { name: 'Service', description: 'For proxies, probes and other services.' },
  {
    name: 'Admin',
    description:
      'For the operator and for staff. Present only when `ADMIN_TOKEN`, `ADMIN_ROLE` or `SUPPORT_ROLE` is set.',
  },
];

interface BearerScheme {
  type: 'http';
  scheme: 'bearer';
  description: string;
}

function bearer(description: string): BearerScheme {
  return { type: 'http', scheme: 'bearer', description };
}

/** Swagger UI puts the cursor in the last empty box, so the usual tokens come last. */
export const SECURITY_SCHEMES = {
  refresh_cookie: {
    type: 'apiKey' as const,
    in: 'cookie',
    name: REFRESH_COOKIE,
    description:
      'Stepgate sets this cookie after `use_cookie`, and the browser sends it by itself.',
  },
  app_token: {
    type: 'apiKey' as const,
    in: 'header',
    name: 'Stepgate-App-Token',
    description:
      'The `APP_TOKEN` setting. Every route answers a wrong value with 403 `invalid_app_token`.',
  },
  service_token: bearer('The `SERVICE_TOKEN` setting.'),
  admin_token: bearer('The `ADMIN_TOKEN` setting. Staff send their own `access_token` instead.'),
  reset_token: bearer('From an answer whose `status` is `reset_allowed`, or from the admin API.'),
  verification_token: bearer('From an answer whose `status` is `verification_required`.'),
  login_token: bearer('From `POST /login/webauthn/options` or `POST /login/provider/options`.'),
  link_token: bearer('From `POST /identities/options`.'),
  action_token: bearer('From a step-up that named an `action`.'),
  enrollment_token: bearer('From an answer whose `status` is `enrollment_required`.'),
  challenge_token: bearer('From an answer whose `status` is `challenge_required`.'),
  access_token: bearer(
    'From any answer whose `status` is `authenticated` or `stepped_up`. Staff also send it to the admin routes.',
  ),
};

export const SCHEME_FOR_SCOPE: Record<
  RouteAccess['scopes'][number],
  keyof typeof SECURITY_SCHEMES
> = {
  user: 'access_token',
  'challenge:totp': 'challenge_token',
  'challenge:webauthn': 'challenge_token',
  'login:webauthn': 'login_token',
  'login:provider': 'login_token',
  'identity:link': 'link_token',
  'factor:enroll': 'enrollment_token',
  'action:redeem': 'action_token',
  'password:reset': 'reset_token',
  'email:verify': 'verification_token',
  admin: 'admin_token',
  service: 'service_token',
};
