import { setImmediate, setTimeout } from 'node:timers/promises';
import { type Expression, type RawBuilder, type SelectQueryBuilder, sql } from 'kysely';
import type { Tables } from './tables.js';

/** The longest time that a batch waits for the previous query. */
const MAX_WAIT_MS = 10;

/**
 * Collects look-ups while the previous query runs, and answers them all with one query. A look-up
 * never joins a query that has already been sent, so it sees every change that was committed before
 * the look-up began.
 */
export function batched<Value>(
  lookUpAll: (keys: string[]) => Promise<Map<string, Value>>,
): (key: string) => Promise<Value | undefined> {
  let open: { keys: Set<string>; found: Promise<Map<string, Value>> } | undefined;
  let running: Promise<unknown> | undefined;

  async function send(keys: Set<string>): Promise<Map<string, Value>> {
    if (running) await Promise.race([Promise.allSettled([running]), setTimeout(MAX_WAIT_MS)]);
    await setImmediate();
    open = undefined;
    const query = (running = lookUpAll([...keys]));
    try {
      return await query;
    } finally {
      if (running === query) running = undefined;
    }
  }

  return async (key) => {
    if (!open) {
      const keys = new Set<string>();
      open = { keys, found: send(keys) };
    }
    open.keys.add(key);
    return (await open.found).get(key);
  };
}

/**
 * Builds one statement that runs `selectOne` for each id of a batch.
 *
 * With `id = any(ids)`, Postgres would plan every small batch again, which takes several times as
 * long as running it. The subquery prevents that, because it hides the number of ids from the planner.
 * `limit` makes Postgres look up each id separately. Without it, a plan that was made for an empty
 * table could read every row.
 */
export function selectForEach<Row>(
  ids: Expression<string[]>,
  selectOne: (id: Expression<string>) => SelectQueryBuilder<Tables, keyof Tables, Row>,
): RawBuilder<Row> {
  return sql`select found.* from unnest((select ${ids}::uuid[])) as batch (id),
    lateral ${selectOne(sql`batch.id`).limit(sql.lit(1))} as found`;
}
