import { type RawBuilder, sql } from 'kysely';
import { compiledOnce, type Statement } from '../../db/statement.js';
import type { Tables } from '../../db/tables.js';
import { Problem } from '../../sdk/protocol/problems.js';
import { HOUR } from '../../sdk/protocol/time.js';
import type { PrivateClaims } from './kinds.js';

const insertOnce = compiledOnce((row: Tables['spent_tokens'], db) =>
  db
    .insertInto('spent_tokens')
    .values(row)
    .onConflict((conflict) => conflict.doNothing())
    .returning('jti'),
);

/** Of all the requests that hold one token, the primary key lets one through. */
export function spendToken({ jti, exp }: PrivateClaims): Statement {
  // Kept past expiry, for instances whose clocks are behind the sweeper's.
  return insertOnce({ jti, expires_at: new Date((exp + HOUR) * 1000) }, alreadySpent);
}

export function isSpent(jti: string): RawBuilder<boolean> {
  return sql`exists (select from stepgate.spent_tokens where jti = ${jti})`;
}

export function alreadySpent(): Problem {
  return new Problem('invalid_token', 'This token works once and was used. Ask for a new one.');
}
