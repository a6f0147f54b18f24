import { claimsOf, demandSameUser } from './access.js';
import { type Api, bearer, dataOf } from './api.js';
import type { SignupExtras } from './email.js';
import { hasCode, type Schemas } from './errors.js';
import { type Flow, flowStorage, tabValue } from './flow-storage.js';
import { providerFlows } from './provider-flows.js';
import { challenged, type Enter, type LoginResult } from './results.js';
import type { Session } from './session.js';
import type { TokenStorage } from './shared.js';

/** A user at an identity provider, linked to an account. */
export type Identity = Schemas['Identity'];

/** Passes the nonce to the provider's native SDK, and returns the ID token that the SDK gives. */
export type GetIdToken = (nonce: string) => string | Promise<string>;

/** The methods for identity providers, such as Google. */
export interface ProviderCalls {
  /** Lists the identity providers that users can log in with. */
  providers(): Promise<{ name: string }[]>;
  /**
   * Starts a login through a provider. It stores a new flow, and returns the provider's URL. Send
   * the user to that URL.
   */
  beginProviderLogin(name: string, options: { redirectUri: string }): Promise<{ url: string }>;
  /**
   * Logs in or signs up, given the URL to which the provider sent the user back. It is safe to call
   * this again with the same URL. `extras` counts only if the login creates an account.
   */
  finishProviderLogin(url: string | URL, extras?: SignupExtras): Promise<LoginResult>;
  /**
   * Starts linking an identity to the signed-in user. It works like `beginProviderLogin`, and may
   * prompt for a step-up.
   */
  beginProviderLink(name: string, options: { redirectUri: string }): Promise<{ url: string }>;
  /** Links the identity, given the URL to which the provider sent the user back. */
  finishProviderLink(url: string | URL): Promise<Identity>;
  /** Says which flow a URL answers. Returns null if this browser or app began no such flow. */
  providerFlowOf(url: string | URL): Promise<'login' | 'link' | null>;
  /**
   * Logs in or signs up with an ID token from the provider's native SDK. `extras` counts only if
   * the login creates an account.
   */
  logInWithIdToken(
    name: string,
    getIdToken: GetIdToken,
    extras?: SignupExtras,
  ): Promise<LoginResult>;
  /**
   * Links an identity with an ID token from the provider's native SDK. It may prompt for a step-up.
   */
  linkWithIdToken(name: string, getIdToken: GetIdToken): Promise<Identity>;
  /** Lists the signed-in user's linked identities. */
  identities(): Promise<Identity[]>;
  /** Unlinks an identity. It may prompt for a step-up. */
  unlinkIdentity(id: string): Promise<void>;
}

type ProviderAnswer = { callback_url: string } | { id_token: string };
type Offer<Token extends string> = Record<Token | 'nonce', string> & { authorization_url?: string };
type Unfinished = Schemas['Challenge'] | Schemas['Enrollment'];
type Decided = Schemas['Tokens'] | Unfinished;

/** `api` adds the access token to its requests, and `plain` adds no token. */
export function providerCalls(
  { api, plain, session }: { api: Api; plain: Api; session: Session },
  { url, storage }: { url: string; storage: TokenStorage | 'cookie' },
  enter: Enter,
): ProviderCalls {
  const use_cookie = storage === 'cookie';
  const flows = providerFlows(flowStorage(url, storage), session.withLock);
  // A challenge or an enrollment is kept for this tab, so that a reloaded callback page resumes it.
  const unfinished = tabValue<Unfinished>(`stepgate_unfinished ${url}`);

  const offerLogin = (provider: string, redirect_uri?: string): Promise<Offer<'login_token'>> =>
    dataOf(plain.POST('/login/provider/options', { body: { provider, redirect_uri } }));
  const offerLink = (provider: string, redirect_uri?: string): Promise<Offer<'link_token'>> =>
    dataOf(api.POST('/identities/options', { body: { provider, redirect_uri } }));
  const identities = async (): Promise<Identity[]> =>
    (await dataOf(api.GET('/identities'))).identities;

  function logIn(token: string, answer: ProviderAnswer, extras?: SignupExtras): Promise<Decided> {
    const body = { ...answer, use_cookie, profile: extras?.profile, context: extras?.context };
    return dataOf(plain.POST('/login/provider', { headers: bearer(token), body }));
  }

  async function link(token: string, body: ProviderAnswer): Promise<Identity> {
    // Another user may have logged in here while the first one's link was still open.
    demandSameUser(token, await session.accessToken());
    return dataOf(plain.POST('/identities', { headers: bearer(token), body }));
  }

  function resultOf(decided: Decided, flow?: Flow): LoginResult {
    const finished = <T>(value: T): T => {
      if (flow) void unfinished.write(flow.state, undefined);
      return value;
    };
    if (decided.status === 'challenge_required')
      return challenged(plain, decided, () => finished({ status: 'authenticated' as const }));
    const result = enter(decided);
    if (result.status === 'authenticated') return result;
    return {
      ...result,
      createPasskey: (name) => result.createPasskey(name).then(finished),
      confirmFactor: (id, answer) => result.confirmFactor(id, answer).then(finished),
    };
  }

  /** True if the current session came from a provider login that was made after the flow began. */
  async function isSignedInSince({ issuedAt }: Flow): Promise<boolean> {
    try {
      const { amr, auth_time } = claimsOf(await session.accessToken());
      return amr.includes('fed') && auth_time >= issuedAt;
    } catch (error) {
      if (hasCode(error, 'invalid_token')) return false;
      throw error;
    }
  }

  return {
    identities,
    providers: async () => (await dataOf(plain.GET('/providers'))).providers,
    providerFlowOf: async (callback) => (await flows.find(String(callback)))?.purpose ?? null,

    async beginProviderLogin(provider, { redirectUri }) {
      const { login_token: token, authorization_url } = await offerLogin(provider, redirectUri);
      return flows.begin({ purpose: 'login', provider, token }, authorization_url);
    },
    finishProviderLogin: (callback, extras) =>
      flows.finish<LoginResult>('login', String(callback), {
        async send(token, flow) {
          const decided = await logIn(token, { callback_url: String(callback) }, extras);
          if (decided.status !== 'authenticated') await unfinished.write(flow.state, decided);
          return resultOf(decided, flow);
        },
        async recover(flow) {
          if (await isSignedInSince(flow)) return { status: 'authenticated' };
          const decided = await unfinished.read(flow.state);
          return decided && resultOf(decided, flow);
        },
      }),
    async logInWithIdToken(provider, getIdToken, extras) {
      const { login_token, nonce } = await offerLogin(provider);
      return resultOf(await logIn(login_token, { id_token: await getIdToken(nonce) }, extras));
    },

    async beginProviderLink(provider, { redirectUri }) {
      const { link_token: token, authorization_url } = await offerLink(provider, redirectUri);
      return flows.begin({ purpose: 'link', provider, token }, authorization_url);
    },
    finishProviderLink: (callback) =>
      flows.finish('link', String(callback), {
        send: (token) => link(token, { callback_url: String(callback) }),
        recover: async ({ provider, issuedAt, linked }) =>
          (await identities()).find((identity) =>
            linked
              ? identity.id === linked
              : identity.provider === provider &&
                Date.parse(identity.created_at) >= issuedAt * 1000,
          ),
        remember: ({ id }) => ({ linked: id }),
      }),
    async linkWithIdToken(provider, getIdToken) {
      const { link_token, nonce } = await offerLink(provider);
      return link(link_token, { id_token: await getIdToken(nonce) });
    },
    async unlinkIdentity(id) {
      await api.DELETE('/identities/{id}', { params: { path: { id } } });
    },
  };
}
