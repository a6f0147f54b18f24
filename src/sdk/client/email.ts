import { bearer, dataOf, type Api } from './api.js';
import type { Schemas } from './errors.js';
import {
  challenged,
  type Authenticated,
  type ChallengeRequired,
  type EnrollmentRequired,
  type Enter,
} from './results.js';

/** A code is on its way, if the address may have one. */
export interface VerificationRequired<Result> {
  status: 'verification_required';
  /** After a wrong code, which throws, it may be called again. `username` is for after `username_taken`. */
  verify(answer: { code: string; username?: string }): Promise<Result>;
}

export interface ResetAllowed {
  status: 'reset_allowed';
  /** What to log in with afterwards. */
  username: string;
  /** Signs nobody in. After `weak_password` it may be called again. */
  setPassword(password: string): Promise<void>;
}

export interface EmailCalls {
  signUpByEmail(credentials: {
    email: string;
    password: string;
  }): Promise<VerificationRequired<Authenticated | EnrollmentRequired>>;
  forgotPassword(
    email: string,
  ): Promise<VerificationRequired<ResetAllowed | ChallengeRequired<ResetAllowed>>>;
  /** Sets a new password with a reset token from the operator. It signs nobody in. */
  resetPassword(reset: { reset_token: string; new_password: string }): Promise<void>;
  changeEmail(email: string): Promise<VerificationRequired<Schemas['EmailVerified']>>;
  removeEmail(): Promise<void>;
}

/** `api` sends the access token, and `plain` sends none of its own. */
export function emailCalls(
  { api, plain }: { api: Api; plain: Api },
  use_cookie: boolean,
  enter: Enter,
): EmailCalls {
  async function verification<Result>(
    request: Promise<{ data?: Schemas['Verification'] }>,
    then: (answer: never) => Result,
  ): Promise<VerificationRequired<Result>> {
    const { status, verification_token } = await dataOf(request);
    const headers = bearer(verification_token);
    // The request has decided which of the route's answers this is.
    return {
      status,
      verify: async (body) =>
        then((await dataOf(plain.POST('/email/verify', { headers, body }))) as never),
    };
  }

  const resetPassword: EmailCalls['resetPassword'] = async ({ reset_token, new_password }) => {
    await plain.POST('/password/reset', { headers: bearer(reset_token), body: { new_password } });
  };

  const allowed = ({ status, username, reset_token }: Schemas['ResetAllowed']): ResetAllowed => ({
    status,
    username,
    setPassword: (new_password) => resetPassword({ reset_token, new_password }),
  });

  return {
    resetPassword,
    signUpByEmail: ({ email, password }) =>
      verification(plain.POST('/signup/email', { body: { email, password, use_cookie } }), enter),
    forgotPassword: (email) =>
      verification(
        plain.POST('/password/forgot', { body: { email } }),
        (answer: Schemas['ResetAllowed'] | Schemas['Challenge']) =>
          answer.status === 'reset_allowed' ? allowed(answer) : challenged(plain, answer, allowed),
      ),
    changeEmail: (email) =>
      verification(
        api.POST('/me/email', { body: { email } }),
        (answer: Schemas['EmailVerified']) => answer,
      ),
    async removeEmail() {
      await api.DELETE('/me/email');
    },
  };
}
