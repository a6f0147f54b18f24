import { Kysely, type Compilable, type PostgresPool, type RawBuilder } from 'kysely';
import { InOwnSchema } from './dialect.js';
import type { Db } from './tables.js';

/** A query that is ready to be sent, alone or with others. */
export interface Statement<Row = unknown> {
  sql: string;
  parameters: readonly unknown[];
  /** Thrown if it returns no row. */
  orElse?: (() => Error) | undefined;
  /** Never set: it carries the type of the rows. */
  row?: Row;
}

/** Builds queries, and never connects. */
const offline: Db = new Kysely({ dialect: new InOwnSchema({ pool: {} as PostgresPool }) });

class Slot {
  constructor(readonly path: string[]) {}
}

type Nested = Record<string, unknown>;

function slotsFor(values: Nested, path: string[] = []): Nested {
  const slot = ([name, value]: [string, unknown]): [string, unknown] => [
    name,
    value?.constructor === Object
      ? slotsFor(value as Nested, [...path, name])
      : new Slot([...path, name]),
  ];
  return Object.fromEntries(Object.entries(values).map(slot));
}

/**
 * For the queries of a login, where building one would cost as much as sending it. `build` runs once,
 * on stand-ins for the values: it may put them in the query, but not compute with them.
 */
export function compiledOnce<Values extends object, Row = unknown>(
  build: (values: Values, db: Db) => Compilable<Row> | RawBuilder<Row>,
): (values: Values, orElse?: () => Error) => Statement<Row> {
  let compiled: Statement | undefined;
  return (values, orElse) => {
    compiled ??= build(slotsFor(values as Nested) as Values, offline).compile(offline);
    const parameters = compiled.parameters.map((each) =>
      each instanceof Slot
        ? each.path.reduce((outer: unknown, name) => (outer as Nested)[name], values)
        : each,
    );
    return { sql: compiled.sql, parameters, orElse };
  };
}
