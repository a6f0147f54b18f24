import { type Api, bearer, createApi, dataOf } from './api.js';
import { authorize, type StepUp } from './authorize.js';
import { answerChallenge, type FactorAnswer, type Passed } from './challenge.js';
import { hasCode, type Schemas, type Send, typingFailures } from './errors.js';
import { type FactorCalls, factorCalls } from './factors.js';
import { createSession, memoryStorage, type TokenStorage } from './session.js';
import { type Prompt, stepUp } from './step-up.js';

export type { paths } from '../../../openapi/types.js';
export { type ErrorCode, type Problem, type Schemas, StepgateError } from './errors.js';
export type { Answer, Question } from './step-up.js';
export type { FactorAnswer, FactorCalls, Prompt, TokenStorage };

export interface ClientOptions {
  /** Stepgate's `PUBLIC_URL`. */
  url: string;
  /** Where the refresh token is kept. The default is a cookie on a web page, and else memory. */
  storage?: TokenStorage | 'cookie';
  /** Called when an API wants a step-up or an approval. Without it, the refusal is passed on. */
  prompt?: Prompt;
  /** Called when a session ends, by logout or because Stepgate says that it has. */
  onSignedOut?: () => void;
  fetch?: Send;
}

export interface Credentials {
  username: string;
  password: string;
}

export interface Authenticated {
  status: 'authenticated';
}

export interface ChallengeRequired {
  status: 'challenge_required';
  methods: string[];
  /** For `PublicKeyCredential.parseRequestOptionsFromJSON`, if `methods` has `webauthn`. */
  options?: object;
  /** After a wrong answer, which throws, it may be called again. */
  answer(answer: FactorAnswer & { remember_device?: boolean }): Promise<Authenticated>;
}

/** Confirming a factor signs the user in. */
export interface EnrollmentRequired extends FactorCalls {
  status: 'enrollment_required';
}

export type LoginResult = Authenticated | ChallengeRequired | EnrollmentRequired;

export interface Client extends FactorCalls {
  signUp(credentials: Credentials): Promise<Authenticated | EnrollmentRequired>;
  logIn(credentials: Credentials): Promise<LoginResult>;
  logOut(): Promise<void>;
  /** The signed-in user, or null. After a reload this picks the session up again. */
  me(): Promise<Schemas['Me'] | null>;
  /** For what cannot go through `fetch`, such as a WebSocket. */
  accessToken(): Promise<string>;
  /** `fetch` for your own API. It sends the access token to whatever URL it is given. */
  fetch(input: string | URL | Request, init?: RequestInit): Promise<Response>;
  /** Stepgate's other signed-in routes, with the same refresh and step-up handling. */
  api: Api;
}

export function createClient(options: ClientOptions): Client {
  const { prompt, storage = 'document' in globalThis ? 'cookie' : memoryStorage() } = options;
  const use_cookie = storage === 'cookie';
  const endpoint = { url: options.url, useCookie: use_cookie };
  const send = options.fetch ?? ((request): Promise<Response> => fetch(request));
  const toStepgate = typingFailures(send);

  const plain = createApi(endpoint, toStepgate);
  const session = createSession(plain, use_cookie ? undefined : storage, options.onSignedOut);
  const signedIn = createApi(endpoint, authorize(toStepgate, session));

  // Calls that all need a recent login share one prompt. Each approval gets its own.
  let shared: Promise<Passed | undefined> | undefined;
  const climb: StepUp = async (demand) => {
    if (!prompt) return undefined;
    if (demand.action !== undefined) return stepUp({ signedIn, plain }, prompt, demand);
    const hold = session.expectStepUp();
    const result = await (shared ??= stepUp({ signedIn, plain }, prompt, demand).finally(() => {
      shared = undefined;
    }));
    if (result?.status === 'stepped_up') hold(result);
    return result;
  };
  const api = createApi(endpoint, authorize(toStepgate, session, climb));
  const toOwnApi = authorize(send, session, climb);

  async function enter(
    result: Schemas['Tokens'] | Schemas['Enrollment'],
  ): Promise<Authenticated | EnrollmentRequired> {
    if (result.status === 'authenticated') {
      await session.start(result);
      return { status: result.status };
    }
    const enrolling = createApi(endpoint, toStepgate, bearer(result.enrollment_token));
    return { status: result.status, ...factorCalls(enrolling, session) };
  }

  function challenged(challenge: Schemas['Challenge']): ChallengeRequired {
    return {
      status: challenge.status,
      methods: challenge.methods,
      options: challenge.options,
      async answer(answer) {
        await session.settle();
        await session.start((await answerChallenge(plain, challenge, answer)) as Schemas['Tokens']);
        return { status: 'authenticated' };
      },
    };
  }

  return {
    ...factorCalls(api, session),
    api,
    async signUp({ username, password }) {
      await session.settle();
      return enter(
        await dataOf(plain.POST('/signup', { body: { username, password, use_cookie } })),
      );
    },
    async logIn({ username, password }) {
      await session.settle();
      const body = { username, password, use_cookie, device_token: await session.deviceToken() };
      const result = await dataOf(plain.POST('/login', { body }));
      return result.status === 'challenge_required' ? challenged(result) : enter(result);
    },
    logOut: () => session.end(),
    me: () =>
      dataOf(api.GET('/me')).catch((error: unknown) => {
        if (hasCode(error, 'invalid_token')) return null;
        throw error;
      }),
    accessToken: () => session.accessToken(),
    fetch: async (input, init) => toOwnApi(new Request(input, init)),
  };
}
