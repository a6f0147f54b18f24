import { sql, type Updateable } from 'kysely';
import { inOneStatement, type Step } from '../../db/one-statement.js';
import type { Tables, Tx } from '../../db/tables.js';
import { addSeconds, MINUTE } from '../../sdk/protocol/time.js';
import type { Store } from '../store.js';

/** A token may be signed, by a clock that is ahead, while the revoking transaction commits. */
const MARGIN = MINUTE;

function keptUntil({ config, clock }: Store): Date {
  return addSeconds(clock(), config.accessTokenTtl + MARGIN);
}

/** Follows a write that returns the ids of ended sessions, and lists them if any guard may ask. */
export function revokeReturned(store: Store): Step[] {
  if (!store.config.serviceToken) return [];
  return [
    (ended) =>
      sql`insert into stepgate.revocations (id, expires_at) select id, ${keptUntil(store)} from ${ended}`,
  ];
}

export async function revokeSessions(tx: Tx, store: Store, ids: string[]): Promise<void> {
  const steps = ids.length > 0 ? revokeReturned(store) : [];
  if (steps.length > 0)
    await inOneStatement(tx, [() => sql`select unnest(${ids}::uuid[]) as id`, ...steps]);
}

/** Changes what tokens say of an account. A count outdates the earlier ones, where a time would depend on clocks. */
export async function reviseAccount(
  tx: Tx,
  store: Store,
  id: string,
  changes: Pick<Updateable<Tables['accounts']>, 'roles' | 'claims'>,
): Promise<void> {
  const { revision } = await tx
    .updateTable('accounts')
    .set({ ...changes, revision: sql`coalesce(revision, 0) + 1` })
    .where('id', '=', id)
    .returning('revision')
    .executeTakeFirstOrThrow();
  if (store.config.serviceToken)
    await tx
      .insertInto('revocations')
      .values({ id, revision, expires_at: keptUntil(store) })
      .execute();
}
