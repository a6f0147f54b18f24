import pg from 'pg';
import { Problem } from '../sdk/protocol/problems.js';
import type { Connection, Pool, Rows } from './pool.js';
import { allowPrepared, statementName } from './prepared.js';

const CONNECT_TIMEOUT_MS = 3000;
const QUERY_TIMEOUT_MS = 5000;
// A new backend plans each statement and maps each page anew, but firewalls drop what idles long.
const IDLE_TIMEOUT_MS = 180_000;

// If this process freezes or is cut off, Postgres frees its locks. `set local` suits PgBouncer.
const BEGIN = "begin; set local idle_in_transaction_session_timeout = '10s'";

// SQLSTATEs that mean "not now": connection, resources, shutdown, I/O, rollback, lock, read-only.
const TRANSIENT = /^(08|53|57|58|40|55P03|25006|25P03)/;

export interface PostgresOptions {
  url: string;
  size: number;
  /** For commands such as `import`, whose statements may run as long as they need. */
  patient: boolean;
}

/** A pg pool on which every outage, hangs included, becomes the problem `unavailable`. */
export function openPostgres({ url, size, patient }: PostgresOptions): Pool {
  const types = new pg.TypeOverrides();
  types.setTypeParser(pg.types.builtins.INT8, Number);
  const pool = new pg.Pool({
    connectionString: url,
    max: size,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    idleTimeoutMillis: IDLE_TIMEOUT_MS,
    keepAlive: true,
    allowExitOnIdle: true,
    fallback_application_name: 'stepgate',
    types,
  });
  // Without listeners a dying connection would end the process. Its next query reports the fault.
  pool.on('error', () => undefined);
  pool.on('connect', (client) => client.on('error', () => undefined));

  return {
    async connect() {
      const client = await pool
        .connect()
        .catch((cause: unknown) => Promise.reject(unavailable(cause)));
      const connection = watch(client, patient);
      if (!patient) await allowPrepared(client, connection);
      return connection;
    },
    end: () => pool.end(),
  };
}

function watch(client: pg.PoolClient, patient: boolean): Connection {
  let outage: Problem | undefined;

  async function query(sql: string, parameters: readonly unknown[]): Promise<Rows> {
    // The rollback after an outage must not wait out a second timeout.
    if (outage) throw outage;
    let timer: NodeJS.Timeout | undefined;
    try {
      return await new Promise<Rows>((resolve, reject) => {
        if (!patient) {
          timer = setTimeout(() => reject(new Error('Postgres did not answer')), QUERY_TIMEOUT_MS);
        }
        const text = sql === 'begin' && !patient ? BEGIN : sql;
        const name = parameters.length > 0 ? statementName(client, text) : undefined;
        client.query({ text, name, values: parameters as unknown[] }).then(resolve, reject);
      });
    } catch (error) {
      if (error instanceof pg.DatabaseError && !TRANSIENT.test(error.code ?? '')) throw error;
      outage = unavailable(error);
      throw outage;
    } finally {
      clearTimeout(timer);
    }
  }

  return { query, release: () => client.release(outage !== undefined) };
}

function unavailable(cause: unknown): Problem {
  return new Problem('unavailable', 'The database does not answer. Try again shortly.', { cause });
}
