import pg from 'pg';
import { needsServer, skipUnless } from './needs.ts';
import { eventually, query } from './postgres.js';

/** Locks a table, so that a request stops at its first write to it until `release`. */
export function pauseAt(gate, table) {
  return pauseWith(gate, `lock table stepgate.${table} in exclusive mode`);
}

/** Holds the locks that a statement takes, until `release` is called. */
export async function pauseWith(gate, statement, values) {
  skipUnless(needsServer('holds a lock while another connection works'));
  const client = new pg.Client(gate.env.DATABASE_URL);
  await client.connect();
  await client.query('begin');
  await client.query(statement, values);
  const waiting = `select pid from pg_stat_activity
    where datname = current_database() and wait_event_type = 'Lock'`;
  return {
    client,
    /** The ids of the backends that wait, once there are this many. */
    reached: (count = 1) =>
      eventually(async () => {
        const rows = await query(gate.env.DATABASE_URL, waiting);
        return rows.length >= count && rows.map(({ pid }) => pid);
      }),
    async release() {
      await client.query('commit');
      await client.end();
    },
  };
}
