export interface Rows {
  command: string;
  rowCount: number | null;
  rows: unknown[];
}

export interface Connection {
  query(sql: string, parameters: readonly unknown[]): Promise<Rows>;
  release(): void;
}

/** The part of a pg pool that Kysely uses. PGlite is given the same shape. */
export interface Pool {
  connect(): Promise<Connection>;
  end(): Promise<void>;
}
