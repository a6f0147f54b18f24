import { type Api, bearer, dataOf } from './api.js';
import type { Schemas } from './errors.js';

/** `credential` is what `PublicKeyCredential.toJSON()` returns. */
export type FactorAnswer = { code: string } | { recovery_code: string } | { credential: object };

export type Passed = Schemas['Tokens'] | Schemas['SteppedUp'] | Schemas['Approved'];

export function answerChallenge(
  api: Api,
  { challenge_token }: Schemas['Challenge'],
  answer: FactorAnswer & { remember_device?: boolean },
): Promise<Passed> {
  const headers = bearer(challenge_token);
  if (!('credential' in answer))
    return dataOf(api.POST('/challenge/totp', { headers, body: answer })) as Promise<Passed>;
  const body = { ...answer, credential: answer.credential as Schemas['PasskeyCredential'] };
  return dataOf(api.POST('/challenge/webauthn', { headers, body })) as Promise<Passed>;
}
