import type pg from 'pg';
import type { Connection } from './pool.js';

// A plan is kept until the table is next analysed, so one that was made while the table was empty
// would scan all of it through a burst. The penalty on scans would in turn set off JIT compilation.
const PREFER_INDEXES = 'set enable_seqscan = off; set jit = off';

const isDirect = new WeakMap<pg.PoolClient, boolean>();
const names = new Map<string, string | undefined>();

/**
 * Prepared statements spare Postgres the planning, but need a session of their own. A pooler such
 * as PgBouncer gives itself away by greeting with a process id that it has made up.
 */
export async function allowPrepared(client: pg.PoolClient, connection: Connection): Promise<void> {
  if (isDirect.has(client)) return;
  try {
    const { rows } = await connection.query('select pg_backend_pid() as pid', []);
    const { processID } = client as unknown as { processID: number };
    const direct = (rows as { pid: number }[])[0]?.pid === processID;
    if (direct) await connection.query(PREFER_INDEXES, []);
    isDirect.set(client, direct);
  } catch (error) {
    connection.release();
    throw error;
  }
}

/** A prepared `select *` would fail once a newer instance's migration adds a column. */
export function statementName(client: pg.PoolClient, text: string): string | undefined {
  if (!isDirect.get(client)) return undefined;
  if (!names.has(text)) {
    names.set(text, /(select|returning) \*/.test(text) ? undefined : `stepgate_${names.size}`);
  }
  return names.get(text);
}
