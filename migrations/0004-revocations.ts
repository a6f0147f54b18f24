import { type Kysely, sql } from 'kysely';

const STATEMENTS = [
  sql`alter table stepgate.accounts add column revision integer`,
  // `id` is a session's, or with a `revision` an account's. `xid` is the transaction that wrote the row.
  sql`create table stepgate.revocations (
    xid xid8 not null default pg_current_xact_id(),
    seq bigint generated always as identity,
    id uuid not null,
    revision integer,
    expires_at timestamptz not null,
    primary key (xid, seq))`,
  sql`create index on stepgate.revocations (expires_at)`,
];

export async function up(db: Kysely<unknown>): Promise<void> {
  for (const statement of STATEMENTS) await statement.execute(db);
}
