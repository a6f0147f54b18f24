import type { Api } from './api.js';
import { answerChallenge, type FactorAnswer } from './challenge.js';
import type { Schemas } from './errors.js';
import type { FactorCalls } from './factors.js';

/** The user is signed in. The client keeps the tokens. */
export interface Authenticated {
  status: 'authenticated';
}

/** The user must prove a second factor to continue. */
export interface ChallengeRequired<Result = Authenticated> {
  status: 'challenge_required';
  /** How the user can answer: any of `totp`, `webauthn` and `recovery_code`. */
  methods: string[];
  /** For `PublicKeyCredential.parseRequestOptionsFromJSON`, if `methods` has `webauthn`. */
  options?: object;
  /** Explains what the user can do when `methods` is empty. */
  detail?: string;
  /**
   * Submits an answer. A wrong answer throws, and you can then call this again. At login,
   * `remember_device` lets this device skip the challenge for 30 days.
   */
  answer(answer: FactorAnswer & { remember_device?: boolean }): Promise<Result>;
}

/** The account must add a factor first. Confirming that factor signs the user in. */
export interface EnrollmentRequired extends FactorCalls {
  status: 'enrollment_required';
  /** With `phr`, the factor must be a passkey. With `aal2`, any factor will do. */
  required_acr?: 'aal2' | 'phr';
}

/** The result of a login. Its `status` says what comes next. */
export type LoginResult = Authenticated | ChallengeRequired | EnrollmentRequired;

export type Enter = (
  result: Schemas['Tokens'] | Schemas['Enrollment'],
) => Authenticated | EnrollmentRequired;

export function challenged<Result>(
  plain: Api,
  challenge: Schemas['Challenge'],
  then: (passed: never) => Result,
): ChallengeRequired<Result> {
  const { status, methods, options, detail } = challenge;
  return {
    status,
    methods,
    options,
    detail,
    answer: async (answer) => then((await answerChallenge(plain, challenge, answer)) as never),
  };
}
