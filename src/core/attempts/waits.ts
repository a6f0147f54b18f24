import type { Db } from '../../db/tables.js';
import { SCHEDULES, type AttemptKind, type Schedule } from './schedules.js';

/** A count that refuses attempts just now. */
export interface Wait {
  kind: string;
  failures: number;
  /** Waiting a while does not help. */
  locked: boolean;
  until: Date | null;
}

export async function listWaits(db: Db, subjects: string[], now: Date): Promise<Wait[]> {
  const rows = await db
    .selectFrom('attempts')
    .selectAll()
    .where('subject', 'in', subjects)
    .where((eb) => eb('expires_at', 'is', null).or('expires_at', '>', now))
    .where('kind', 'not in', ['used_code', 'wrong_after_password'] satisfies AttemptKind[])
    .orderBy('kind')
    .execute();
  return rows.flatMap(({ kind, failures, wait_until, expires_at }) => {
    const { lockAt = Infinity } = { ...(SCHEDULES[kind.split(' ')[0] as AttemptKind] as Schedule) };
    const locked = failures >= lockAt;
    const waiting = wait_until !== null && wait_until > now;
    return locked || waiting
      ? [{ kind, failures, locked, until: locked ? expires_at : wait_until }]
      : [];
  });
}
