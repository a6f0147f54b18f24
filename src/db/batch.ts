import { setImmediate } from 'node:timers/promises';

/**
 * Answers the look-ups of one turn of the event loop with one query. A look-up never joins a query
 * that has been sent, so it sees every change that was committed before it was asked.
 */
export function batched<Value>(
  lookUpAll: (keys: string[]) => Promise<Map<string, Value>>,
): (key: string) => Promise<Value | undefined> {
  let open: { keys: string[]; found: Promise<Map<string, Value>> } | undefined;

  return async (key) => {
    if (!open) {
      const keys: string[] = [];
      const found = setImmediate().then(() => {
        open = undefined;
        return lookUpAll(keys);
      });
      open = { keys, found };
    }
    open.keys.push(key);
    return (await open.found).get(key);
  };
}
