import {
  Kysely,
  PostgresDialect,
  type PostgresPool,
  PostgresQueryCompiler,
  type QueryCompiler,
  type TableNode,
} from 'kysely';
import type { Config } from '../config/config.js';
import { OperatorError } from '../config/operator-error.js';
import type { Pool } from './pool.js';
import { openPostgres } from './postgres.js';
import type { Db, Tables } from './tables.js';

export async function connect(config: Config, patient: boolean): Promise<Db> {
  const pool = config.databaseUrl
    ? await reach(openPostgres({ url: config.databaseUrl, size: config.databasePoolSize, patient }))
    : await (await import('./pglite.js')).openPglite(config.dataDir);
  return new Kysely<Tables>({ dialect: new InOwnSchema({ pool: pool as PostgresPool }) });
}

/**
 * Every query names the schema, since a search_path would not survive PgBouncer. `withSchema` would
 * do that too, but copies each query's whole tree.
 */
class InOwnSchema extends PostgresDialect {
  override createQueryCompiler(): QueryCompiler {
    return new SchemaNamingCompiler();
  }
}

class SchemaNamingCompiler extends PostgresQueryCompiler {
  protected override visitTable(node: TableNode): void {
    if (!node.table.schema) this.append('stepgate.');
    super.visitTable(node);
  }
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
