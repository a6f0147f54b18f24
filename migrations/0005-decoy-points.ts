import { type Kysely, sql } from 'kysely';

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql`create table stepgate.decoy_points (
    account_id uuid primary key references stepgate.accounts on delete cascade,
    point uuid not null unique default gen_random_uuid())`.execute(db);
}
