import type { Schemas } from './errors.js';
import { persistently } from './logouts.js';

/**
 * Whether a user is signed in. `status` is `unknown` until Stepgate has responded. While the user
 * is signed in, `user` is null only if `GET /me` has not answered yet.
 */
export type State =
  | { status: 'unknown' | 'signed_out'; user: null }
  | { status: 'signed_in'; user: Schemas['Me'] | null };

/** The methods that let a page follow the session. They fit React's `useSyncExternalStore`. */
export interface Observable {
  /** Returns the current state. It returns the same object until the state changes. */
  state: () => State;
  /**
   * Calls `listener` on each change, and returns a function that unsubscribes. The first
   * subscription also makes the client look for an existing session.
   */
  subscribe: (listener: (state: State) => void) => () => void;
}

export interface Tracker extends Observable {
  setUser(id: string | null): void;
  /** Reads the profile, which is null if nobody is signed in. */
  me: () => Promise<Schemas['Me'] | null>;
  /**
   * Reloads the profile after a call that may have changed it. Does nothing before the first
   * subscription.
   */
  update(): Promise<void>;
}

export function trackState(fetchMe: () => Promise<Schemas['Me'] | null>): Tracker {
  const listeners = new Set<(state: State) => void>();
  let snapshot: State = { status: 'unknown', user: null };
  let userId: string | null | undefined;
  let isWatched = false;
  let [asked, answered] = [0, 0];

  function publish(next: State): void {
    if (JSON.stringify(next) === JSON.stringify(snapshot)) return;
    snapshot = next;
    // Each listener runs in its own microtask, so an exception cannot break the other listeners or
    // the session.
    for (const listener of listeners)
      void Promise.resolve().then(() => listeners.has(listener) && listener(next));
  }

  async function me(): Promise<Schemas['Me'] | null> {
    const sequence = ++asked;
    const user = await fetchMe();
    if (user && user.id === userId && sequence > answered) {
      answered = sequence;
      publish({ status: 'signed_in', user });
    }
    return user;
  }

  const load = persistently(async () => {
    await me();
  });
  async function update(): Promise<void> {
    if (!isWatched || userId === null) return;
    await load().catch(() => {
      if (userId && snapshot.status !== 'signed_in') publish({ status: 'signed_in', user: null });
    });
  }

  return {
    me,
    update,
    state: () => snapshot,
    subscribe(listener) {
      const own = (state: State): void => listener(state);
      listeners.add(own);
      if (!isWatched) {
        isWatched = true;
        void update();
      }
      return () => void listeners.delete(own);
    },
    setUser(id) {
      if (id === userId) return;
      userId = id;
      if (id === null) publish({ status: 'signed_out', user: null });
      // Subscribers are notified once the profile has loaded, so no page shows a user without a
      // name.
      else if (isWatched) void update();
      else publish({ status: 'signed_in', user: null });
    },
  };
}
