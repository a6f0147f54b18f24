import { browserSupportsWebAuthnAutofill } from '@simplewebauthn/browser';
import { bearer, dataOf, type Api } from './api.js';
import { hasCode, StepgateError } from './errors.js';
import type { Authenticated } from './results.js';
import { askBrowser } from './webauthn.js';

/** The options of `logInWithPasskey`. */
export interface PasskeyLoginOptions {
  /** Offers passkeys in a field with `autocomplete="username webauthn"`, and waits until one is picked. */
  autofill?: boolean;
  /** Stops the login. The call then rejects with the signal's reason. */
  signal?: AbortSignal;
}

export async function logInWithPasskey(
  plain: Api,
  use_cookie: boolean,
  { autofill = false, signal }: PasskeyLoginOptions = {},
): Promise<Authenticated> {
  if (autofill && !(await browserSupportsWebAuthnAutofill()))
    throw new StepgateError(
      'passkey_unsupported',
      'This browser does not offer passkeys in forms.',
    );
  for (;;) {
    const { login_token, options, expires_in } = await dataOf(
      plain.POST('/login/webauthn/options', { signal }),
    );
    const wait = new AbortController();
    const stop = (): void => wait.abort();
    // A form may stay open for longer than the login token is valid, so the token is renewed.
    const renewal = autofill ? setTimeout(stop, expires_in * 800) : undefined;
    signal?.addEventListener('abort', stop);
    if (signal?.aborted) stop();
    try {
      const credential = await askBrowser('get', options, { autofill, signal: wait.signal });
      clearTimeout(renewal);
      await plain.POST('/login/webauthn', {
        headers: bearer(login_token),
        body: { credential, use_cookie },
      });
      return { status: 'authenticated' };
    } catch (error) {
      if (signal?.aborted) throw signal.reason;
      if (wait.signal.aborted) continue;
      // The token can expire if the device sleeps, which pauses the renewal timer. The user has
      // already chosen a passkey, so the retry opens the browser's dialog instead of autofill.
      if (!autofill || !hasCode(error, 'invalid_token') || !error.problem) throw error;
      autofill = false;
    } finally {
      clearTimeout(renewal);
      signal?.removeEventListener('abort', stop);
    }
  }
}
