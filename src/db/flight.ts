import { CompiledQuery } from 'kysely';
import type { Connection, Pool, Rows } from './pool.js';
import type { Statement } from './statement.js';
import type { Db, Tx } from './tables.js';

// Kysely sends one query at a time, so these stand for what a connection is to do instead.
const TOGETHER = 'together';
const AHEAD = 'ahead';

type RowsOf<Statements> = {
  [Index in keyof Statements]: Statements[Index] extends Statement<infer Row> ? Row[] : never;
};

/**
 * Sends the statements in one round trip, and throws the first failure. They run in order, and all of
 * them run: where one depends on another's `orElse`, a transaction must be there to undo it.
 */
export async function inOneFlight<const Statements extends readonly Statement[]>(
  db: Db,
  statements: Statements,
): Promise<RowsOf<Statements>> {
  return (await db.executeQuery(CompiledQuery.raw(TOGETHER, [statements])))
    .rows as RowsOf<Statements>;
}

export async function send<Row>(db: Db, statement: Statement<Row>): Promise<Row[]> {
  return (await inOneFlight(db, [statement]))[0];
}

/** Sends a write with whatever follows it, if only the commit, which then reports its failure. */
export async function withNextFlight(tx: Tx, statement: Statement): Promise<void> {
  await tx.executeQuery(CompiledQuery.raw(AHEAD, [statement]));
}

export function withFlights(pool: Pool): object {
  return {
    end: () => pool.end(),
    async connect() {
      const connection = await pool.connect();
      return {
        release: () => connection.release(),
        query(sql: string, parameters: readonly unknown[]): Promise<Rows> {
          if (sql === TOGETHER) return together(connection, parameters[0] as Statement[]);
          return sql === AHEAD
            ? connection.ahead(parameters[0] as Statement)
            : connection.query(sql, parameters);
        },
      };
    },
  };
}

async function together(connection: Connection, statements: Statement[]): Promise<Rows> {
  const results = await Promise.allSettled(
    statements.map(({ sql, parameters }) => connection.query(sql, parameters)),
  );
  const rows = results.map((result, index) => {
    if (result.status === 'rejected') throw result.reason;
    const orElse = statements[index]?.orElse;
    if (orElse && result.value.rows.length === 0) throw orElse();
    return result.value.rows;
  });
  return { command: '', rowCount: null, rows };
}
