import { loadConfig } from '../config/config.js';
import { openStore, type Store } from '../core/store.js';
import type { Terminal } from './command.js';

/** Opens the database for one command, whose statements may take as long as they need. */
export async function withStore<T>(
  terminal: Terminal,
  use: (store: Store) => Promise<T>,
): Promise<T> {
  const config = loadConfig(terminal.settings());
  if (!config.databaseUrl)
    terminal.console.error(`DATABASE_URL is not set: using ${config.dataDir}`);
  const store = await openStore(config, () => new Date(), true);
  try {
    return await use(store);
  } finally {
    await store.db.destroy();
  }
}
