import { type SelectQueryBuilder, sql } from 'kysely';
import { type Account, type Profile, profileOf, selectAccounts } from '../accounts/queries.js';
import { usernameKey } from '../accounts/username.js';
import { fetchPage, type PageRequest } from '../../db/page.js';
import type { Db, Tables } from '../../db/tables.js';
import { Problem } from '../../sdk/protocol/problems.js';

type Row = Account & { seq: number; created_at: Date };

export interface AccountView extends Profile {
  disabled: boolean;
  created_at: Date;
}

export interface AccountSearch extends PageRequest {
  username?: string;
  search?: string;
}

export async function searchAccounts(
  db: Db,
  { username, search, ...page }: AccountSearch,
): Promise<{ accounts: AccountView[]; next_cursor: string | null }> {
  let query = selectRows(db);
  if (username !== undefined) query = query.where('username_key', '=', usernameKey(username));
  // Not `like`, to which % and _ mean something.
  if (search) query = query.where(sql<boolean>`strpos(username_key, ${usernameKey(search)}) > 0`);
  const { rows, next_cursor } = await fetchPage(query, page);
  return { accounts: rows.map(viewOf), next_cursor };
}

export async function viewAccount(db: Db, id: string): Promise<AccountView> {
  return viewOf(await selectRows(db).where('id', '=', id).executeTakeFirstOrThrow(noSuchAccount));
}

export function noSuchAccount(): Problem {
  return new Problem('not_found', 'No account has this id. Find it with GET /admin/accounts.');
}

function selectRows(db: Db): SelectQueryBuilder<Tables, 'accounts', Row> {
  return selectAccounts(db).select(['seq', 'created_at']);
}

function viewOf(row: Row): AccountView {
  return { ...profileOf(row), disabled: row.disabled, created_at: row.created_at };
}
