import type pg from 'pg';
import type { Connection } from './pool.js';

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
    isDirect.set(client, (rows as { pid: number }[])[0]?.pid === processID);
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
