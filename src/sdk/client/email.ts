import { bearer, dataOf, type Api } from './api.js';
import type { Schemas } from './errors.js';
import {
  challenged,
  type Authenticated,
  type ChallengeRequired,
  type EnrollmentRequired,
  type Enter,
  type LoginResult,
} from './results.js';

/** Stepgate is sending a code, if the email address is eligible for one. */
export interface VerificationRequired<Result> {
  status: 'verification_required';
  /**
   * Submits the code. A wrong code throws, and you can then call this again. After a
   * `username_taken` error, pass a different `username`.
   */
  verify(answer: { code: string; username?: string }): Promise<Result>;
}

/** The user may now set a new password. */
export interface ResetAllowed {
  status: 'reset_allowed';
  /** The username to log in with after the reset. */
  username: string;
  /** Sets the password without signing the user in. You can call it again after `weak_password`. */
  setPassword(password: string): Promise<void>;
}

/** What every signup may carry. */
export interface SignupExtras {
  /** The account's first profile, such as `{ name: 'Alice' }`. */
  profile?: Record<string, unknown>;
  /** Passed on to the signup hook, for example an invitation code or a CAPTCHA answer. */
  context?: Record<string, unknown>;
}

/** The methods for email addresses and forgotten passwords. */
export interface EmailCalls {
  /**
   * Starts a signup with an email address. The account exists once `verify` has accepted the mailed
   * code.
   */
  signUpByEmail(
    credentials: SignupExtras & {
      email: string;
      password: string;
    },
  ): Promise<VerificationRequired<Authenticated | EnrollmentRequired>>;
  /**
   * Starts a login with a mailed code. It needs `EMAIL_CODE_LOGIN`. A correct code gives the same
   * results as `logIn`.
   */
  logInByEmail(email: string): Promise<VerificationRequired<LoginResult>>;
  /**
   * Starts resetting a forgotten password with a mailed code. With 2FA on, a challenge follows the
   * code.
   */
  forgotPassword(
    email: string,
  ): Promise<VerificationRequired<ResetAllowed | ChallengeRequired<ResetAllowed>>>;
  /** Sets a new password with a reset token from the operator. It does not sign the user in. */
  resetPassword(reset: { reset_token: string; new_password: string }): Promise<void>;
  /**
   * Starts adding or changing the email address, with a code that is mailed to the new one. It may
   * prompt for a step-up.
   */
  changeEmail(email: string): Promise<VerificationRequired<Schemas['EmailVerified']>>;
  /** Removes the account's email address. It may prompt for a step-up. */
  removeEmail(): Promise<void>;
}

/** `api` adds the access token to its requests, and `plain` adds no token. */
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
    // `/email/verify` has several response types. The first request determines which one it
    // returns.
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
    signUpByEmail: ({ email, password, profile, context }) =>
      verification(
        plain.POST('/signup/email', { body: { email, password, profile, context, use_cookie } }),
        enter,
      ),
    logInByEmail: (email) =>
      verification(
        plain.POST('/login/email', { body: { email, use_cookie } }),
        (answer: Schemas['Tokens'] | Schemas['Challenge'] | Schemas['Enrollment']) =>
          answer.status === 'challenge_required'
            ? challenged(plain, answer, (): Authenticated => ({ status: 'authenticated' }))
            : enter(answer),
      ),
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
