import { type Api, dataOf } from './api.js';
import { hasCode, type Schemas, StepgateError } from './errors.js';

/** The shape of `localStorage`, and of its asynchronous kin on mobile. */
export interface TokenStorage {
  getItem(key: string): string | null | undefined | Promise<string | null | undefined>;
  setItem(key: string, value: string): unknown;
  removeItem(key: string): unknown;
}

type Access = Pick<Schemas['Tokens'], 'access_token' | 'expires_in'>;

export interface Session {
  /** Refreshes first if the token is missing, about to expire, or the one that was `refused`. */
  accessToken(refused?: string): Promise<string>;
  /** Waits out a refresh, whose late answer would otherwise overwrite a newer session. */
  settle(): Promise<void>;
  start(tokens: Schemas['Tokens']): Promise<void>;
  /** Takes a stepped-up token, unless the session has changed since this was called. */
  expectStepUp(): (token: Access) => void;
  deviceToken(): Promise<string | undefined>;
  end(): Promise<void>;
}

const REFRESH_KEY = 'stepgate_refresh';
const DEVICE_KEY = 'stepgate_device';
const EXPIRY_MARGIN = 10;

export function memoryStorage(): TokenStorage {
  const items = new Map<string, string>();
  return {
    getItem: (key) => items.get(key),
    setItem: (key, value) => items.set(key, value),
    removeItem: (key) => items.delete(key),
  };
}

/** Tabs share the refresh token. What one user began must not go on as whoever logged in since. */
export function demandSameUser(before: string, after: string): void {
  if (subjectOf(before) === subjectOf(after)) return;
  throw new StepgateError('invalid_token', 'Another user has signed in meanwhile.');
}

function subjectOf(jwt: string): unknown {
  const base64 = (jwt.split('.')[1] ?? '').replace(/-/g, '+').replace(/_/g, '/');
  return (JSON.parse(atob(base64)) as { sub: unknown }).sub;
}

/** Without a `storage`, the browser keeps the long-lived tokens in cookies. */
export function createSession(
  api: Api,
  storage: TokenStorage | undefined,
  onSignedOut: (() => void) | undefined,
): Session {
  let access: { token: string; staleAt: number } | undefined;
  let refreshing: Promise<string> | undefined;
  let generation = 0;

  const read = async (key: string): Promise<string | undefined> =>
    (await storage?.getItem(key)) ?? undefined;

  // Counted from now, so that a wrong clock on this device does no harm.
  function hold({ access_token, expires_in }: Access): void {
    const lifetime = Math.max(expires_in - EXPIRY_MARGIN, expires_in / 2);
    access = { token: access_token, staleAt: Date.now() + lifetime * 1000 };
  }

  async function keep(tokens: Schemas['Tokens']): Promise<void> {
    if (tokens.refresh_token) await storage?.setItem(REFRESH_KEY, tokens.refresh_token);
    if (tokens.device_token) await storage?.setItem(DEVICE_KEY, tokens.device_token);
    hold(tokens);
  }

  /** Another tab may have stored a token since `dead` was read, and that one stays. */
  async function forget(dead: string | undefined): Promise<void> {
    const wasSignedIn = access !== undefined;
    access = undefined;
    generation++;
    if (dead && dead === (await read(REFRESH_KEY))) await storage?.removeItem(REFRESH_KEY);
    if (wasSignedIn) onSignedOut?.();
  }

  async function refresh(): Promise<string> {
    const refresh_token = await read(REFRESH_KEY);
    try {
      if (storage && !refresh_token)
        throw new StepgateError('invalid_token', 'Nobody is signed in.');
      const tokens = await dataOf(api.POST('/refresh', { body: { refresh_token } }));
      const before = access?.token;
      await keep(tokens);
      if (before) demandSameUser(before, tokens.access_token);
      return tokens.access_token;
    } catch (error) {
      // Only Stepgate's word signs the user out. An outage leaves the refresh token in place.
      if (hasCode(error, 'invalid_token')) await forget(refresh_token);
      throw error;
    }
  }

  async function settle(): Promise<void> {
    await refreshing?.catch(() => undefined);
  }

  return {
    settle,
    accessToken(refused) {
      if (!refreshing && access && access.token !== refused && Date.now() < access.staleAt) {
        return Promise.resolve(access.token);
      }
      return (refreshing ??= refresh().finally(() => {
        refreshing = undefined;
      }));
    },
    async start(tokens) {
      await settle();
      generation++;
      await keep(tokens);
    },
    expectStepUp() {
      const expected = generation;
      return (token) => {
        if (generation === expected) hold(token);
      };
    },
    deviceToken: () => read(DEVICE_KEY),
    async end() {
      await settle();
      const refresh_token = await read(REFRESH_KEY);
      try {
        if (!storage || refresh_token) await api.POST('/logout', { body: { refresh_token } });
      } catch (error) {
        if (!hasCode(error, 'invalid_token')) throw error;
      } finally {
        await settle();
        await forget(await read(REFRESH_KEY));
      }
    },
  };
}
