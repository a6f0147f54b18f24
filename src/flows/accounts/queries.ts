import { randomUUID } from 'node:crypto';
import { type SelectQueryBuilder, sql } from 'kysely';
import type { Db, FactorType, Tables, Tx } from '../../db/tables.js';
import { keyedId } from '../../core/keys/crypto.js';
import type { RootKeys } from '../../core/keys/root-keys.js';
import { Problem } from '../../sdk/protocol/problems.js';
import { usernameKey } from './username.js';

/** An account as one request read it. */
export interface Account {
  id: string;
  username: string;
  roles: string[];
  disabled: boolean;
  /** Raised by every event that must kill what was issued or read before it. */
  version: number;
  /** Of confirmed factors. 2FA is on when there is any. */
  factorTypes: FactorType[];
  recoveryCodesLeft: number;
}

export function selectAccounts(db: Db): SelectQueryBuilder<Tables, 'accounts', Account> {
  return db.selectFrom('accounts').select([
    'accounts.id',
    'username',
    'roles',
    'disabled',
    'security_version as version',
    sql<FactorType[]>`array(
      select type from stepgate.factors where account_id = accounts.id and pending_for is null
    )`.as('factorTypes'),
    sql<number>`coalesce((
      select cardinality(unused) from stepgate.recovery_codes where account_id = accounts.id
    ), 0)`.as('recoveryCodesLeft'),
  ]);
}

export function hasFactor(account: Account): boolean {
  return account.factorTypes.length > 0;
}

export interface Profile {
  id: string;
  username: string;
  roles: string[];
  two_factor_enabled: boolean;
  recovery_codes_left: number;
}

export function profileOf(account: Account): Profile {
  return {
    id: account.id,
    username: account.username,
    roles: account.roles,
    two_factor_enabled: hasFactor(account),
    recovery_codes_left: account.recoveryCodesLeft,
  };
}

/** What failed logins are counted under: the same for a name with an account and one without. */
export function loginSubject(keys: RootKeys, key: string): string {
  return keyedId(keys.hashing, 'username', key);
}

/** Everything that an account's attempts are counted under: its id, and for logins its name. */
export function attemptSubjects(keys: RootKeys, { id, username }: Account): string[] {
  return [id, loginSubject(keys, usernameKey(username))];
}

export interface NewAccount {
  username: string;
  key: string;
  passwordHash: string;
  roles: string[];
}

export async function insertAccount(tx: Tx, account: NewAccount, now: Date): Promise<Account> {
  const { username, key, passwordHash, roles } = account;
  const row = await tx
    .insertInto('accounts')
    .values({
      id: randomUUID(),
      username,
      username_key: key,
      password_hash: passwordHash,
      roles,
      created_at: now,
    })
    .onConflict((conflict) => conflict.column('username_key').doNothing())
    .returning(['id', 'username', 'roles', 'disabled', 'security_version as version'])
    .executeTakeFirst();
  if (!row) throw new Problem('username_taken');
  return { ...row, factorTypes: [], recoveryCodesLeft: 0 };
}

/**
 * Holds the account until the transaction ends, if its security version is still the one that was
 * read. Changes to one account queue here, and none acts on what an earlier one made untrue.
 */
export async function lockAccount(tx: Tx, { id, version }: Account): Promise<boolean> {
  const row = await tx
    .selectFrom('accounts')
    .select('id')
    .where('id', '=', id)
    .where('security_version', '=', version)
    .forNoKeyUpdate()
    .executeTakeFirst();
  return row !== undefined;
}
