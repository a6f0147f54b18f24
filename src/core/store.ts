import type { Config } from '../config/config.js';
import { connect } from '../db/connect.js';
import { lockSetup, migrate } from '../db/migrate.js';
import type { Db } from '../db/tables.js';
import { localSecret } from './keys/local-secret.js';
import { openRootKeys, type RootKeys } from './keys/root-keys.js';
import { addSigningKey, readSigningKeys } from './keys/signing-keys.js';
import type { Clock } from '../sdk/protocol/time.js';

/** The database, and what it takes to read and write it. */
export interface Store {
  config: Config;
  clock: Clock;
  db: Db;
  keys: RootKeys;
}

/** Connects, migrates and opens the keys. The caller ends it with `db.destroy()`. */
export async function openStore(config: Config, clock: Clock, patient = false): Promise<Store> {
  const db = await connect(config, patient);
  try {
    await migrate(db);
    const secrets =
      config.secretKeys.length > 0 ? config.secretKeys : [localSecret(config.dataDir)];
    const keys = await db.transaction().execute(async (tx) => {
      await lockSetup(tx);
      const root = await openRootKeys(tx, secrets);
      const signingKeys = await readSigningKeys(tx, root, clock());
      if (signingKeys.length === 0) await addSigningKey(tx, root, clock());
      return root;
    });
    return { config, clock, db, keys };
  } catch (error) {
    await db.destroy();
    throw error;
  }
}
