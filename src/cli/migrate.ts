import { migrations } from '../../migrations/index.js';
import { readArgs } from './command.js';
import { withStore } from './with-store.js';

export async function run(args: string[]): Promise<void> {
  readArgs(args, 0, {});
  // Opening the store migrates it.
  await withStore(() => Promise.resolve());
  console.log(`The database is up to date, at ${migrations.at(-1)?.name ?? ''}.`);
}
