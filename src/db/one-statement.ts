import { sql, type OperationNodeSource, type RawBuilder } from 'kysely';
import { send } from './flight.js';
import type { Statement } from './statement.js';
import type { Db } from './tables.js';

/** A write that is built but not yet sent, so that it can share a round trip. */
export type Write = OperationNodeSource & { execute(): Promise<unknown> };

/** A function is given the name under which it can read what the write before it returned. */
export type Step = Write | ((before: RawBuilder<unknown>) => RawBuilder<unknown>);

/** Sends writes as one statement. None sees the effect of another, and their order is not defined. */
export async function inOneStatement(db: Db, steps: Step[]): Promise<void> {
  await send(db, asOneStatement(db, steps));
}

export function asOneStatement(db: Db, steps: Step[]): Statement {
  const name = (index: number): RawBuilder<unknown> => sql.id(`w${index}`);
  const parts = steps.map(
    (step, index) =>
      sql`${name(index)} as (${typeof step === 'function' ? step(name(index - 1)) : step})`,
  );
  return sql`with ${sql.join(parts)} select`.compile(db);
}
