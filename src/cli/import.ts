import { createReadStream } from 'node:fs';
import { OperatorError } from '../config/operator-error.js';
import { importAccounts, type Reporter } from '../transfer/import.js';
import { readRecords } from '../transfer/records.js';
import { printable, readArgs, UsageError, type Terminal } from './command.js';
import { withStore } from './with-store.js';

const PROGRESS_EVERY = 10_000;

export async function run(args: string[], terminal: Terminal): Promise<void> {
  const { values, positionals } = readArgs(args, 1, {
    'dry-run': { type: 'boolean', default: false },
    'skip-invalid': { type: 'boolean', default: false },
    encoding: { type: 'string' },
  });
  const [path] = positionals;
  if (path === undefined) throw new UsageError('import needs a FILE.');
  const { 'dry-run': dryRun, 'skip-invalid': skipInvalid, encoding } = values;

  const report: Reporter = {
    bad: (line, cause) => terminal.console.error(printable(`line ${line}: ${cause}`)),
    read: (rows) => {
      if (rows % PROGRESS_EVERY === 0) terminal.console.error(`Read ${rows} rows…`);
    },
    storing: (rows) => terminal.console.error(`Storing ${rows} accounts…`),
  };
  const records = await readRecords(readBytes(path, terminal), encoding, (notice) =>
    terminal.console.error(printable(notice)),
  );
  const { added, withTwoFactor, present, bad } = await withStore(
    terminal,
    dryRun ? 'read' : 'write',
    (store) => importAccounts(store, records, { dryRun, skipInvalid }, report),
  );

  if (bad > 0 && !skipInvalid) {
    throw new OperatorError(
      `Nothing was imported. Bad rows: ${bad}. Mend them, or add --skip-invalid to import the ${added} good ones.`,
    );
  }
  terminal.console.log(
    `${dryRun ? 'Would import' : 'Imported'}: ${added}, of which with 2FA: ${withTwoFactor}. Already there: ${present}. Skipped: ${bad}.`,
  );
}

async function* readBytes(path: string, terminal: Terminal): AsyncGenerator<Buffer> {
  try {
    yield* (path === '-' ? terminal.stdin() : createReadStream(path)) as AsyncIterable<Buffer>;
  } catch (error) {
    throw new OperatorError(`Cannot read ${path}: ${(error as Error).message}`);
  }
}
