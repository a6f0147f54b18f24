import { type Kysely, sql } from 'kysely';

const STATEMENTS = [
  sql`alter table stepgate.accounts add column claims jsonb`,
  // A table of its own, since a new index on accounts would hold up every write while it is built.
  sql`create table stepgate.emails (
    account_id uuid primary key references stepgate.accounts on delete cascade,
    email text not null,
    email_key text collate "C" not null unique,
    languages text
  )`,
  sql`create table stepgate.verifications (
    id uuid primary key,
    sealed bytea not null,
    failures integer not null default 0,
    expires_at timestamptz not null
  )`,
  sql`create index on stepgate.verifications (expires_at)`,
  sql`create table stepgate.outbox (
    id uuid primary key default gen_random_uuid(),
    lane text not null,
    event jsonb,
    sealed bytea,
    attempts integer not null default 0,
    due_at timestamptz not null,
    created_at timestamptz not null
  )`,
  sql`create index on stepgate.outbox (lane, due_at)`,
];

export async function up(db: Kysely<unknown>): Promise<void> {
  for (const statement of STATEMENTS) await statement.execute(db);
}
