import { type RawBuilder, sql } from 'kysely';
import type { Tx } from '../../db/tables.js';
import { Problem } from '../../sdk/protocol/problems.js';
import { HOUR } from '../../sdk/protocol/time.js';
import type { PrivateClaims } from './kinds.js';

/** Of all the requests that hold one token, the primary key lets one through. */
export async function spendToken(tx: Tx, { jti, exp }: PrivateClaims): Promise<void> {
  const spent = await tx
    .insertInto('spent_tokens')
    // Kept past expiry, for instances whose clocks are behind the sweeper's.
    .values({ jti, expires_at: new Date((exp + HOUR) * 1000) })
    .onConflict((conflict) => conflict.doNothing())
    .returning('jti')
    .executeTakeFirst();
  if (!spent) throw alreadySpent();
}

export function isSpent(jti: string): RawBuilder<boolean> {
  return sql`exists (select from stepgate.spent_tokens where jti = ${jti})`;
}

export function alreadySpent(): Problem {
  return new Problem('invalid_token', 'This token works once and was used. Ask for a new one.');
}
