import { loadConfig } from '../config/config.js';
import { openStore, type Store } from '../core/store.js';

/** Opens the database for one command, whose statements may take as long as they need. */
export async function withStore<T>(use: (store: Store) => Promise<T>): Promise<T> {
  const config = loadConfig();
  if (!config.databaseUrl) console.error(`DATABASE_URL is not set: using ${config.dataDir}`);
  const store = await openStore(config, () => new Date(), true);
  try {
    return await use(store);
  } finally {
    await store.db.destroy();
  }
}
