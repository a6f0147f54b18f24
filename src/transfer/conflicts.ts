import { type RawBuilder, sql } from 'kysely';
import { hasTable } from '../db/migrate.js';
import type { Tx } from '../db/tables.js';

const PASSKEYS = sql`(
  select line, username, f ->> 'credential_id' as credential_id
  from pg_temp.staged, jsonb_array_elements(factors) f where f ? 'credential_id'
)`;

/** Of the rows that share a value, the first stands. */
function repeats(
  rows: RawBuilder<unknown>,
  column: string,
  complaint: string,
): RawBuilder<unknown> {
  return sql`select line, format(${complaint}::text, username, first) as cause from (
    select line, username, first_value(line) over same as first, row_number() over same as place
    from ${rows} r window same as (partition by ${sql.ref(column)} order by line)
  ) ranked where place > 1`;
}

function clashes(
  rows: RawBuilder<unknown>,
  table: string,
  column: string,
  complaint: string,
): RawBuilder<unknown> {
  return sql`select line, format(${complaint}::text, r.username) as cause
    from ${rows} r join ${sql.id('stepgate', table)} using (${sql.ref(column)})`;
}

const STAGED = sql`pg_temp.staged`;

const ADDRESSES = sql`(select line, username, email_key from pg_temp.staged where email_key is not null)`;

const WITHIN_FILE = [
  repeats(STAGED, 'username_key', 'username "%s" is, case aside, the same as on line %s'),
  repeats(STAGED, 'id', '"%s" has the same id as line %s'),
  repeats(ADDRESSES, 'email_key', '"%s" has the same email address as line %s'),
  repeats(PASSKEYS, 'credential_id', '"%s" has a passkey that is also on line %s'),
];

const WITH_DATABASE = [
  clashes(
    STAGED,
    'accounts',
    'username_key',
    'username "%s" is taken by an account that differs from this row',
  ),
  clashes(STAGED, 'accounts', 'id', '"%s" has the id of another account'),
  clashes(PASSKEYS, 'factors', 'credential_id', '"%s" has the passkey of another account'),
];

type OnBad = (line: number, cause: string) => void;

/** Leaves only the rows that can be added, and returns how many were in the database already. */
export async function dropConflicts(tx: Tx, onBad: OnBad): Promise<number> {
  await sql`analyze pg_temp.staged`.execute(tx);
  for (const conflict of WITHIN_FILE) await drop(tx, conflict, onBad);
  if (!(await hasTable(tx, 'accounts'))) return 0;
  const withEmails = await hasTable(tx, 'emails');
  const newer = withEmails
    ? sql`coalesce(a.claims, '{}'), (select email_key from stepgate.emails where account_id = a.id)`
    : sql`'{}'::jsonb, null`;
  // An account is there already if it came from this row, or if this row is its export unchanged.
  const present = await sql`delete from pg_temp.staged s using stepgate.accounts a
    where a.username_key = s.username_key and (a.import_fingerprint = s.import_fingerprint or (
      (a.id, a.password_hash, a.roles, a.disabled) = (s.id, s.password_hash, s.roles, s.disabled)
      and (${newer}) is not distinct from (coalesce(s.claims, '{}'), s.email_key)
      and array(select created_at from stepgate.factors
                where account_id = a.id and pending_for is null order by 1)
        = array(select (f ->> 'created_at')::timestamptz from jsonb_array_elements(s.factors) f order by 1)
    ))`.execute(tx);
  for (const conflict of WITH_DATABASE) await drop(tx, conflict, onBad);
  if (withEmails)
    await drop(
      tx,
      clashes(ADDRESSES, 'emails', 'email_key', '"%s" has the email address of another account'),
      onBad,
    );
  return Number(present.numAffectedRows);
}

async function drop(tx: Tx, conflict: RawBuilder<unknown>, onBad: OnBad): Promise<void> {
  await sql`declare bad no scroll cursor for
    select line, min(cause) as cause from (${conflict}) found group by line order by line`.execute(
    tx,
  );
  for (;;) {
    const { rows } = await sql<{ line: number; cause: string }>`fetch 1000 from bad`.execute(tx);
    if (rows.length === 0) break;
    for (const { line, cause } of rows) onBad(line, cause);
    await sql`delete from pg_temp.staged where line = any(${rows.map(({ line }) => line)})`.execute(
      tx,
    );
  }
  await sql`close bad`.execute(tx);
}
