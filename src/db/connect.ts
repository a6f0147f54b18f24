import { Kysely, PostgresDialect, type PostgresPool } from 'kysely';
import type { Config } from '../config/config.js';
import { OperatorError } from '../operator-error.js';
import type { Pool } from './pool.js';
import { openPostgres } from './postgres.js';
import type { Db, Tables } from './tables.js';

export async function connect(config: Config, patient: boolean): Promise<Db> {
  const pool = config.databaseUrl
    ? await reach(openPostgres({ url: config.databaseUrl, size: config.databasePoolSize, patient }))
    : await (await import('./pglite.js')).openPglite(config.dataDir);
  // Every query names the schema: a search_path would not survive PgBouncer.
  return new Kysely<Tables>({
    dialect: new PostgresDialect({ pool: pool as PostgresPool }),
  }).withSchema('stepgate');
}

async function reach(pool: Pool): Promise<Pool> {
  try {
    (await pool.connect()).release();
    return pool;
  } catch (error) {
    await pool.end();
    const { message, code } = (error as Error).cause as NodeJS.ErrnoException;
    throw new OperatorError(
      `Cannot connect to DATABASE_URL (${message || code}). Check the address and the password, and that PostgreSQL is running.`,
    );
  }
}
