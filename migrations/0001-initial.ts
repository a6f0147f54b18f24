import { type Kysely, sql } from 'kysely';

const STATEMENTS = [
  sql`create table stepgate.root_keys (
    name text primary key,
    wrapped bytea not null
  )`,

  sql`create table stepgate.signing_keys (
    kid text primary key,
    seq bigint generated always as identity,
    sealed bytea not null,
    activates_at timestamptz not null,
    expires_at timestamptz
  )`,

  sql`create table stepgate.accounts (
    id uuid primary key,
    seq bigint generated always as identity unique,
    username text not null,
    username_key text collate "C" not null unique,
    password_hash text not null,
    roles text[] not null default '{}',
    disabled boolean not null default false,
    security_version integer not null default 1,
    import_fingerprint text,
    created_at timestamptz not null
  )`,

  sql`create table stepgate.factors (
    id uuid primary key,
    seq bigint generated always as identity,
    account_id uuid not null references stepgate.accounts on delete cascade,
    type text not null,
    name text not null,
    sealed bytea not null,
    counter bigint not null default 0,
    credential_id text,
    pending_for text,
    created_at timestamptz not null,
    last_used_at timestamptz,
    expires_at timestamptz,
    check ((pending_for is null) = (expires_at is null))
  )`,
  sql`create index on stepgate.factors (account_id)`,
  sql`create unique index factors_credential_id_key on stepgate.factors (credential_id)
    where credential_id is not null`,
  sql`create index on stepgate.factors (expires_at) where expires_at is not null`,

  sql`create table stepgate.recovery_codes (
    account_id uuid primary key references stepgate.accounts on delete cascade,
    sealed_key bytea not null,
    unused text[] not null,
    used text[] not null default '{}'
  )`,

  sql`create table stepgate.sessions (
    id uuid primary key,
    seq bigint generated always as identity,
    account_id uuid not null references stepgate.accounts on delete cascade,
    generation integer not null default 0,
    rotated_at timestamptz[] not null default '{}',
    use_cookie boolean not null,
    amr text[] not null,
    acr text not null,
    remembered_device boolean not null,
    step_up_failures integer not null default 0,
    address text not null,
    user_agent text,
    created_at timestamptz not null,
    last_used_at timestamptz not null,
    expires_at timestamptz not null
  )`,
  sql`create index on stepgate.sessions (account_id)`,
  sql`create index on stepgate.sessions (expires_at)`,

  sql`create table stepgate.devices (
    id uuid primary key,
    seq bigint generated always as identity,
    account_id uuid not null references stepgate.accounts on delete cascade,
    address text not null,
    user_agent text,
    created_at timestamptz not null,
    last_used_at timestamptz not null,
    expires_at timestamptz not null
  )`,
  sql`create index on stepgate.devices (account_id)`,
  sql`create index on stepgate.devices (expires_at)`,

  sql`create table stepgate.known_networks (
    account_id uuid not null references stepgate.accounts on delete cascade,
    network text not null,
    expires_at timestamptz not null,
    primary key (account_id, network)
  )`,
  sql`create index on stepgate.known_networks (expires_at)`,

  sql`create table stepgate.spent_tokens (
    jti text primary key,
    expires_at timestamptz not null
  )`,
  sql`create index on stepgate.spent_tokens (expires_at)`,

  // No foreign key: names that have no account are counted too.
  sql`create table stepgate.attempts (
    subject uuid not null,
    kind text not null,
    failures integer not null,
    wait_until timestamptz,
    expires_at timestamptz,
    primary key (subject, kind)
  )`,
  sql`create index on stepgate.attempts (expires_at) where expires_at is not null`,

  // No foreign key: the record of a deletion outlives the account.
  sql`create table stepgate.events (
    seq bigint generated always as identity primary key,
    account_id uuid,
    type text not null,
    actor text not null,
    data jsonb not null,
    address text,
    user_agent text,
    created_at timestamptz not null,
    expires_at timestamptz not null
  )`,
  sql`create index on stepgate.events (account_id, seq)`,
  sql`create index on stepgate.events (expires_at)`,
];

export async function up(db: Kysely<unknown>): Promise<void> {
  for (const statement of STATEMENTS) await statement.execute(db);
}
