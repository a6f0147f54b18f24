import { sql } from 'kysely';
import type { Tx } from '../db/tables.js';
import { OperatorError } from '../config/operator-error.js';
import { Problem } from '../sdk/protocol/problems.js';
import type { Store } from '../core/store.js';
import { readAccount } from './account.js';
import { dropConflicts } from './conflicts.js';
import { BadRow, type Row } from './row.js';
import { countStaged, createStage, stage, stagedRow, storeStaged } from './staging.js';

const BATCH = 1000;
const UNIQUE_VIOLATION = '23505';

export interface Reporter {
  bad(line: number, cause: string): void;
  read(rows: number): void;
  storing(rows: number): void;
}

export interface Outcome {
  /** The good, new rows, whether or not they were stored. */
  added: number;
  withTwoFactor: number;
  present: number;
  bad: number;
}

/** One transaction: however it ends, the database has all of the good rows or none. */
export function importAccounts(
  store: Store,
  rows: AsyncIterable<Row>,
  { dryRun, skipInvalid }: { dryRun: boolean; skipInvalid: boolean },
  report: Reporter,
): Promise<Outcome> {
  let bad = 0;
  const counting: Reporter = {
    ...report,
    bad(line, cause) {
      bad++;
      report.bad(line, cause);
    },
  };

  return store.db.transaction().execute(async (tx) => {
    await sql`select pg_advisory_xact_lock(hashtext('stepgate import'))`.execute(tx);
    await stageRows(tx, store, rows, counting);
    const present = await dropConflicts(tx, (line, cause) => counting.bad(line, cause));
    const counts = await countStaged(tx);
    if (!dryRun && (bad === 0 || skipInvalid) && counts.added > 0) {
      report.storing(counts.added);
      await storeStaged(tx, store).catch(explainRace);
    }
    return { ...counts, present, bad };
  });
}

async function stageRows(
  tx: Tx,
  store: Store,
  rows: AsyncIterable<Row>,
  report: Reporter,
): Promise<void> {
  await createStage(tx);
  const now = store.clock().toISOString();
  const batch: object[] = [];
  let read = 0;
  for await (const row of rows) {
    try {
      if ('fault' in row) throw new BadRow(row.fault);
      batch.push(stagedRow(store.keys, row.line, readAccount(row.fields, now)));
    } catch (error) {
      if (!(error instanceof BadRow || error instanceof Problem)) throw error;
      report.bad(row.line, error.message.replace(/\.$/, ''));
    }
    if (batch.length === BATCH) await stage(tx, batch.splice(0));
    report.read(++read);
  }
  await stage(tx, batch);
}

function explainRace(error: unknown): never {
  if ((error as { code?: string }).code !== UNIQUE_VIOLATION) throw error;
  throw new OperatorError(
    'Someone took one of the names during the import. Nothing was imported: run it again.',
  );
}
