import {
  Kysely,
  PostgresDialect,
  type PostgresPool,
  PostgresQueryCompiler,
  type QueryCompiler,
  type TableNode,
} from 'kysely';
import type { Config } from '../config/config.js';
import type { Pool } from './pool.js';
import { openPostgres } from './postgres.js';
import { reach } from './reach.js';
import type { Db, Tables } from './tables.js';

export interface Purpose {
  /** For commands such as `import`, whose statements may run as long as they need. */
  patient?: boolean;
  /** Nothing is created, migrated or rewrapped. */
  readOnly?: boolean;
  warn?: (message: string) => void;
}

export async function connect(config: Config, purpose: Purpose): Promise<Db> {
  const { patient = false, readOnly = false, warn = (): void => undefined } = purpose;
  let pool: Pool;
  if (config.databaseUrl) {
    const target = { name: 'DATABASE_URL', url: config.databaseUrl, wait: config.databaseWait };
    pool = openPostgres({ url: await reach(target, warn), size: config.databasePoolSize, patient });
  } else {
    pool = await (await import('./pglite.js')).openPglite(config.dataDir, readOnly);
  }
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
