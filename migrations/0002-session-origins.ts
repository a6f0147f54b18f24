import { type Kysely, sql } from 'kysely';

// Columns without a default are added without touching a row, however large the table.
const STATEMENTS = [
  sql`alter table stepgate.sessions
    add column attempt_hash text,
    add column copied boolean,
    add column factor_ids uuid[]`,
  sql`alter table stepgate.devices add column factor_ids uuid[]`,
  sql`alter table stepgate.known_networks add column second_factor_until timestamptz`,
];

export async function up(db: Kysely<unknown>): Promise<void> {
  for (const statement of STATEMENTS) await statement.execute(db);
}
