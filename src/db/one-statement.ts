import { type OperationNodeSource, sql } from 'kysely';
import type { Db } from './tables.js';

/** A write that is built but not yet sent, so that it can share a round trip. */
export type Write = OperationNodeSource & { execute(): Promise<unknown> };

/** Sends writes as one statement. None sees the effect of another, and their order is not defined. */
export async function inOneStatement(db: Db, writes: Write[]): Promise<void> {
  const parts = writes.map((write, index) => sql`${sql.id(`w${index}`)} as (${write})`);
  await sql`with ${sql.join(parts)} select`.execute(db);
}
