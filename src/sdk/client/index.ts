import type { Proof } from '../../protocol/app-server.js';
import { bearer, createApi, dataOf, type Api } from './api.js';
import { authorize, callWithProof } from './authorize.js';
import type { FactorAnswer } from './challenge.js';
import { emailCalls, type EmailCalls, type SignupExtras } from './email.js';
import { hasCode, type Schemas, type Send } from './errors.js';
import { factorCalls, type FactorCalls } from './factors.js';
import { logInWithPasskey, type PasskeyLoginOptions } from './passkey-login.js';
import { providerCalls, type ProviderCalls } from './providers.js';
import {
  challenged,
  type Authenticated,
  type EnrollmentRequired,
  type LoginResult,
} from './results.js';
import { createSession } from './session.js';
import { browser, memoryStorage, type TokenStorage } from './shared.js';
import { sharingPrompts } from './shared-prompt.js';
import { signalling } from './signals.js';
import { trackState, type Observable } from './state.js';
import { stepUp, type Prompt } from './step-up.js';
import { reliably, watching } from './transport.js';

export type { paths } from '../../../openapi/types.js';
export { type ErrorCode, type Problem, type Schemas, StepgateError } from './errors.js';
export type { ResetAllowed, VerificationRequired } from './email.js';
export type {
  Authenticated,
  ChallengeRequired,
  EnrollmentRequired,
  LoginResult,
} from './results.js';
export type { Answer, Question } from './step-up.js';
export type { GetIdToken, Identity } from './providers.js';
export type { State } from './state.js';
export type { FactorAnswer, FactorCalls, Prompt, Proof, SignupExtras, TokenStorage };

/** The options of `createClient`. */
export interface ClientOptions {
  /** Stepgate's `PUBLIC_URL`, or the path of the app's own handler, such as `/api/auth`. */
  url: string;
  /**
   * Where the refresh token is kept. The default is a cookie on a web page, and memory elsewhere.
   * Outside a browser, pass `memory` to confirm that the client serves only one user.
   */
  storage?: TokenStorage | 'cookie' | 'memory';
  /**
   * Called when an API requires a step-up or an approval. Without a prompt, the caller receives the
   * API's refusal.
   */
  prompt?: Prompt;
  /** Called when the session ends, in this tab or another, or when a different user signs in. */
  onSignedOut?: () => void;
  /** Milliseconds after which a call to Stepgate fails with `network_error`. Defaults to 12,000. */
  timeout?: number;
  /**
   * Set to false if another system keeps passkeys under the same RP ID. Otherwise the client may
   * report that system's passkeys to the browser as unknown.
   */
  passkeySignals?: boolean;
  /** Replaces the global `fetch` for every request that the client sends. */
  fetch?: Send;
}

/** What a user types to sign up or log in. */
export interface Credentials {
  /** Case and outer spaces are ignored. */
  username: string;
  /** A new password must have 8 to 256 characters, and must not be a common password. */
  password: string;
}

/** The object that `createClient` returns. The manual calls it `auth`. */
export interface Client extends FactorCalls, EmailCalls, ProviderCalls, Observable {
  /**
   * Creates an account and signs the user in. If the account must have a factor, the result is
   * `enrollment_required` instead.
   */
  signUp(credentials: Credentials & SignupExtras): Promise<Authenticated | EnrollmentRequired>;
  /**
   * Logs in with a password. With 2FA on, the result is `challenge_required`, and the user is
   * signed in only after its `answer` method succeeds.
   */
  logIn(credentials: Credentials): Promise<LoginResult>;
  /**
   * Logs in with a passkey alone. It needs `PASSKEY_LOGIN`, and rejects with `passkey_cancelled` if
   * the user chooses no passkey.
   */
  logInWithPasskey(options?: PasskeyLoginOptions): Promise<Authenticated>;
  /**
   * Signs the user out locally at once. If the request to Stepgate fails, this rejects, and the
   * client retries the request later.
   */
  logOut(): Promise<void>;
  /** Changes the username. It may prompt for a step-up. */
  rename(username: string): Promise<Schemas['Me']>;
  /** Merges `patch` into the user's profile. A member that is null is removed. */
  updateProfile(patch: Record<string, unknown>): Promise<Schemas['Me']>;
  /** Renames an authenticator or a passkey. It may prompt for a step-up. */
  renameFactor(id: string, name: string): Promise<Schemas['Factor']>;
  /** Returns the signed-in user, or null. After a page reload, this resumes the session. */
  me(): Promise<Schemas['Me'] | null>;
  /** Returns an access token for a connection that cannot use `fetch`, such as a WebSocket. */
  accessToken(): Promise<string>;
  /**
   * Calls your own API with the access token, and prompts if the API requires a step-up or an
   * approval. If the user cancels, it returns the API's refusal. It sends the access token to
   * whatever URL it is given.
   */
  fetch(input: string | URL | Request, init?: RequestInit): Promise<Response>;
  /**
   * Calls a function of your own server, such as a Server Action, with the user's proof. If it
   * returns the `{ refusal }` of `check` in `stepgate/server`, the client refreshes or prompts, and
   * calls it again. Resolves to the last result, which still has the refusal if the user cancelled.
   */
  call<T>(action: (proof: Proof) => T | Promise<T>): Promise<T>;
  /**
   * Calls any other route of Stepgate, as in `auth.api.GET('/sessions')`. It refreshes and prompts
   * as `fetch` does.
   */
  api: Api;
}

const SHARED_SESSION_WARNING =
  "stepgate/client: a user logged in outside a browser, and this client has no `storage`. On a server, every visitor would share that session: use stepgate/server there. If the client serves only one user, pass storage: 'memory'.";

/** Creates a client for one user. On a web page, create one client and use it everywhere. */
export function createClient(options: ClientOptions): Client {
  const { url, prompt, storage: chosen = browser.document ? 'cookie' : 'memory' } = options;
  const storage = chosen === 'memory' ? memoryStorage() : chosen;
  let shouldWarn = options.storage === undefined && !browser.document;
  const use_cookie = storage === 'cookie';
  const endpoint = { url, useCookie: use_cookie };
  const send = options.fetch ?? ((request): Promise<Response> => fetch(request));
  const direct = reliably(send, options.timeout ?? 12_000);

  let user: string | null = null;
  const tracker = trackState(() =>
    dataOf(signedIn.GET('/me')).catch((error: unknown) => {
      if (hasCode(error, 'invalid_token')) return null;
      throw error;
    }),
  );
  const session = createSession(createApi(endpoint, direct), {
    url,
    storage,
    onUser(id) {
      const wasSignedIn = user !== null;
      user = id;
      tracker.setUser(id);
      if (id !== null && shouldWarn) {
        shouldWarn = false;
        console.warn(SHARED_SESSION_WARNING);
      }
      if (wasSignedIn && id === null) options.onSignedOut?.();
    },
  });
  const watched = watching(direct, session, () => tracker.update());
  const toStepgate =
    options.passkeySignals === false
      ? watched
      : signalling(watched, async () => (await dataOf(signedIn.GET('/factors'))).passkey_signals);
  const plain = createApi(endpoint, toStepgate);
  const signedIn: Api = createApi(endpoint, authorize(toStepgate, session));

  const ask = sharingPrompts(async (demand) => {
    const result = prompt && (await stepUp({ signedIn, plain }, prompt, demand));
    if (result?.status === 'stepped_up') session.stepUp(result);
    return result;
  });
  const authorized = authorize(toStepgate, session, ask);
  const api = createApi(endpoint, (request) =>
    request.headers.has('authorization') ? toStepgate(request) : authorized(request),
  );
  const toOwnApi = authorize(send, session, ask);

  function enter(
    result: Schemas['Tokens'] | Schemas['Enrollment'],
  ): Authenticated | EnrollmentRequired {
    if (result.status === 'authenticated') return { status: result.status };
    const enrolling = createApi(endpoint, toStepgate, bearer(result.enrollment_token));
    const required_acr = result.required_acr ?? 'aal2';
    return { status: result.status, required_acr, ...factorCalls(enrolling) };
  }

  return {
    ...factorCalls(api),
    ...emailCalls({ api, plain }, use_cookie, enter),
    ...providerCalls({ api, plain, session }, { url, storage }, enter),
    api,
    async signUp({ username, password, profile, context }) {
      const body = { username, password, profile, context, use_cookie };
      return enter(await dataOf(plain.POST('/signup', { body })));
    },
    async logIn({ username, password }) {
      const body = { username, password, use_cookie, device_token: await session.deviceToken() };
      const result = await dataOf(plain.POST('/login', { body }));
      return result.status === 'challenge_required'
        ? challenged(plain, result, () => ({ status: 'authenticated' as const }))
        : enter(result);
    },
    logInWithPasskey: (loginOptions) => logInWithPasskey(plain, use_cookie, loginOptions),
    logOut: () => session.end(),
    rename: (username) => dataOf(api.PATCH('/me', { body: { username } })),
    updateProfile: (profile) => dataOf(api.PATCH('/me', { body: { profile } })),
    renameFactor: (id, name) =>
      dataOf(api.PATCH('/factors/{id}', { params: { path: { id } }, body: { name } })),
    me: tracker.me,
    state: tracker.state,
    subscribe: tracker.subscribe,
    accessToken: () => session.accessToken(),
    call: (action) => callWithProof(session, ask, action),
    fetch: async (input, init) => toOwnApi(new Request(input, init)),
  };
}
