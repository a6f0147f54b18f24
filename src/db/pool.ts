import type { Statement } from './statement.js';

export interface Rows {
  command: string;
  rowCount: number | null;
  rows: unknown[];
}

export interface Connection {
  query(sql: string, parameters: readonly unknown[]): Promise<Rows>;
  /** Need not wait for the statement, if the next query then reports its failure. */
  ahead(statement: Statement): Promise<Rows>;
  release(): void;
}

/** The part of a pg pool that Kysely uses. PGlite is given the same shape. */
export interface Pool {
  connect(): Promise<Connection>;
  end(): Promise<void>;
}
