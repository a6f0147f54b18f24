/** The interface of `localStorage`. The methods may be asynchronous, as they are on mobile. */
export interface TokenStorage {
  /** Returns the stored value, or null or undefined if there is none. */
  getItem(key: string): string | null | undefined | Promise<string | null | undefined>;
  /** Stores a value. */
  setItem(key: string, value: string): unknown;
  /** Deletes a value. */
  removeItem(key: string): unknown;
}

/**
 * The storage, locks and notifications that the tabs of one app share. Outside a browser, each
 * client on the same storage counts as a tab.
 */
export interface Shared {
  read(key: Key): Promise<string | undefined>;
  write(key: Key, value: string | undefined): Promise<void>;
  /**
   * Changes a value at once, without a lock, so that a reload cannot prevent the change. It does
   * nothing unless this is a web page with synchronous storage.
   */
  changeNow(key: Key, edit: (value: string | undefined) => string): void;
  /** Runs one task of this name at a time, across all tabs. */
  withLock<T>(name: 'tokens' | 'logouts' | 'providers', task: () => Promise<T>): Promise<T>;
  /** Tells the other tabs that someone logged in or out. The message carries no data. */
  announce(): void;
}

type Key = 'refresh' | 'device' | 'attempt' | 'logout';

interface Browser {
  document?: unknown;
  localStorage?: TokenStorage;
  sessionStorage?: TokenStorage;
  navigator?: { locks?: { request<T>(name: string, task: () => Promise<T>): Promise<T> } };
  BroadcastChannel?: new (name: string) => {
    postMessage(message: null): void;
    onmessage: () => void;
  };
  addEventListener?: (type: string, listener: (event: { key?: string | null }) => void) => void;
}

export const browser = globalThis as unknown as Browser;

interface Neighbours {
  queues: Record<string, Promise<unknown> | undefined>;
  listeners: Set<() => void>;
}

const neighbours = new WeakMap<TokenStorage, Neighbours>();

export function memoryStorage(): TokenStorage {
  const items = new Map<string, string>();
  return {
    getItem: (key) => items.get(key),
    setItem: (key, value) => items.set(key, value),
    removeItem: (key) => items.delete(key),
  };
}

/** In cookie mode, these keys hold no token. They record only a pending refresh or logout. */
export function share(
  url: string,
  given: TokenStorage | 'cookie',
  onAnnounced: () => void,
): Shared {
  const storage = given === 'cookie' ? pageStorage() : given;
  const scope = ` ${url.replace(/\/$/, '')}`;
  const nameOf = (key: Key): string => `stepgate_${key}${given === 'cookie' ? scope : ''}`;

  const page = browser.document ? browser : {};
  const channel = page.BroadcastChannel && new page.BroadcastChannel(`stepgate${scope}`);
  const near = neighbours.get(storage) ?? { queues: {}, listeners: new Set() };
  neighbours.set(storage, near);
  if (channel) channel.onmessage = onAnnounced;
  else near.listeners.add(onAnnounced);
  // A write to `localStorage` may reach another tab after the message that announces it.
  page.addEventListener?.('storage', ({ key }) => {
    if (key === nameOf('logout') || key === nameOf('refresh')) onAnnounced();
  });

  return {
    read: async (key) => (await storage.getItem(nameOf(key))) || undefined,
    async write(key, value) {
      await (value ? storage.setItem(nameOf(key), value) : storage.removeItem(nameOf(key)));
    },
    changeNow(key, edit) {
      if (!page.document) return;
      const value = storage.getItem(nameOf(key));
      if (typeof value === 'object' && value !== null) value.catch(() => undefined);
      else storage.setItem(nameOf(key), edit(value || undefined));
    },
    withLock(name, task) {
      if (page.navigator?.locks)
        return page.navigator.locks.request(`stepgate ${name}${scope}`, task);
      return (near.queues[name] = (near.queues[name] ?? Promise.resolve()).then(task, task));
    },
    announce() {
      channel?.postMessage(null);
      for (const listener of near.listeners) if (listener !== onAnnounced) listener();
    },
  };
}

/**
 * Returns `localStorage` if it works, or else memory. Reading `localStorage` throws if the browser
 * blocks site data, and writing throws if the storage is full.
 */
function pageStorage(): TokenStorage {
  try {
    browser.localStorage?.setItem('stepgate', ' '.repeat(256));
    browser.localStorage?.removeItem('stepgate');
    return browser.localStorage ?? memoryStorage();
  } catch {
    return memoryStorage();
  }
}
