import { cpSync, existsSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { PGlite } from '@electric-sql/pglite';

const { version } = JSON.parse(
  readFileSync('node_modules/@electric-sql/pglite/package.json', 'utf8'),
);
const EMPTY_CLUSTER = `.tap/empty-pglite-${version}`;

/**
 * Puts an empty PGlite cluster in a data folder, and returns the folder. initdb takes seconds, so the
 * cluster is a copy of one that is kept between runs. cli/restart.test.ts tests a start without one.
 */
export async function withEmptyCluster(dataDir) {
  if (!existsSync(EMPTY_CLUSTER)) await createEmptyCluster();
  cpSync(EMPTY_CLUSTER, join(dataDir, 'pglite'), { recursive: true });
  return dataDir;
}

async function createEmptyCluster() {
  const draft = mkdtempSync(`${EMPTY_CLUSTER}-`);
  await (await PGlite.create(draft)).close();
  try {
    renameSync(draft, EMPTY_CLUSTER);
  } catch (error) {
    // Another test process may have finished first.
    if (!existsSync(EMPTY_CLUSTER)) throw error;
    rmSync(draft, { recursive: true });
  }
}
