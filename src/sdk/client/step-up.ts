import { type Api, dataOf } from './api.js';
import { answerChallenge, type FactorAnswer, type Passed } from './challenge.js';
import { hasCode, StepgateError } from './errors.js';

/** What an API requires: an approval of `action`, or else a more recent or stronger login. */
export interface Demand {
  /** The name of the action to approve. It is absent if the API only requires a step-up. */
  action?: string;
  /** The details of the action. Show them to the user. */
  details?: Record<string, unknown>;
  /** `aal2` demands a second factor, and `phr` demands a passkey. */
  acr?: 'aal2' | 'phr';
}

/** What the client passes to your `prompt` function. */
export interface Question extends Demand {
  /** Any of `totp`, `webauthn` and `recovery_code`, or `password` if the account has no factor. */
  methods: string[];
  /** For `PublicKeyCredential.parseRequestOptionsFromJSON`. */
  options?: object;
  /** Why the last answer was refused. */
  error?: StepgateError;
}

/** What your `prompt` function returns. Use `password` if `methods` has `password`. */
export type Answer = FactorAnswer | { password: string };

/** Asks the user for an answer. Return undefined if the user cancels. */
export type Prompt = (question: Question) => Promise<Answer | undefined> | Answer | undefined;

/** `signedIn` adds the access token to its requests, and `plain` adds no token. */
export async function stepUp(
  { signedIn, plain }: { signedIn: Api; plain: Api },
  prompt: Prompt,
  demand: Demand,
): Promise<Passed | undefined> {
  const challenge = await dataOf(signedIn.POST('/step-up', { body: demand })).catch(
    (error: unknown) => {
      if (hasCode(error, 'invalid_request') && error.problem?.field === 'password')
        return undefined;
      throw error;
    },
  );
  if (challenge && challenge.status !== 'challenge_required') return challenge;

  const { methods = ['password'], options, detail } = challenge ?? {};
  if (methods.length === 0) throw new StepgateError('factor_required', detail ?? '');
  for (let error: StepgateError | undefined; ;) {
    const answer = await prompt({ ...demand, methods, options, error });
    if (!answer) return undefined;
    if (demand.acr === 'phr' && !('passkey' in answer || 'credential' in answer))
      throw new StepgateError('passkey_required', 'This needs a passkey. A code is not accepted.');
    try {
      if (challenge) return await answerChallenge(plain, challenge, answer as FactorAnswer);
      const result = await dataOf(signedIn.POST('/step-up', { body: { ...demand, ...answer } }));
      return result.status === 'challenge_required' ? undefined : result;
    } catch (thrown) {
      if (!(thrown instanceof StepgateError) || thrown.problem?.session_ended) throw thrown;
      if (thrown.problem?.status !== 422 && thrown.code !== 'passkey_cancelled') throw thrown;
      error = thrown;
    }
  }
}
