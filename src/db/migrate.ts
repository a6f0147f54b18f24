import { type Kysely, sql } from 'kysely';
import { migrations } from '../../migrations/index.js';
import { OperatorError } from '../config/operator-error.js';
import type { Db, Tx } from './tables.js';

/**
 * Instances that start together take turns. The lock ends with the transaction; Kysely's own
 * migrator holds a session lock, which PgBouncer would hand to another client.
 */
export async function lockSetup(tx: Tx): Promise<void> {
  await sql`select pg_advisory_xact_lock(hashtext('stepgate'))`.execute(tx);
}

/** Applies the missing migrations, all or none. */
export function migrate(db: Db): Promise<void> {
  return db.transaction().execute(async (tx) => {
    await lockSetup(tx);
    const applied = await appliedMigrations(tx);
    const unknown = applied.find((name) => !migrations.some((known) => known.name === name));
    if (unknown) {
      throw new OperatorError(
        `The database has migration ${unknown}, from a newer Stepgate. Run that version or a later one.`,
      );
    }
    const missing = migrations.filter(({ name }) => !applied.includes(name));
    for (const migration of missing) {
      await migration.up(tx as unknown as Kysely<unknown>);
      await tx.insertInto('migrations').values({ name: migration.name }).execute();
    }
  });
}

/** Looks before it creates: `if not exists` would still demand the right to create. */
async function appliedMigrations(tx: Tx): Promise<string[]> {
  const { rows } = await sql<{ schema: boolean; ledger: boolean }>`select
    exists (select from pg_namespace where nspname = 'stepgate') as schema,
    exists (select from pg_tables where schemaname = 'stepgate' and tablename = 'migrations') as ledger
  `.execute(tx);
  if (!rows[0]?.schema) await sql`create schema stepgate`.execute(tx);
  if (!rows[0]?.ledger) {
    await sql`create table stepgate.migrations (name text primary key)`.execute(tx);
  }
  const applied = await tx.selectFrom('migrations').select('name').execute();
  return applied.map(({ name }) => name);
}
