import { createClient } from 'stepgate/client';

/** Asynchronous, as a phone's secure store is. */
export function newStorage(items = new Map()) {
  return {
    items,
    getItem: async (key) => items.get(key),
    setItem: async (key, value) => items.set(key, value),
    removeItem: async (key) => items.delete(key),
  };
}

/** A client whose requests are recorded and can be intercepted. On the same `items` it is another process. */
export function openClient(url, options = {}, items = new Map()) {
  const harness = { items, paths: [], signOuts: 0, send: (request) => fetch(request) };
  harness.auth = createClient({
    url,
    storage: newStorage(items),
    fetch: (request) => (harness.paths.push(new URL(request.url).pathname), harness.send(request)),
    onSignedOut: () => harness.signOuts++,
    ...options,
  });
  return harness;
}

export function withResolvers() {
  let resolve;
  return { promise: new Promise((settle) => (resolve = settle)), resolve };
}
