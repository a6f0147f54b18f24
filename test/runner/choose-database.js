import { execFile } from 'node:child_process';
import { existsSync, statfsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { promisify } from 'node:util';
import { findPostgresPrograms } from '../support/postgres-programs.js';
import { query, startPostgres } from '../support/postgres.js';
import { PGLITE } from './skip.js';

const ENGINE_TIMEOUT_MS = 10_000;
// The first start downloads the image.
const COMPOSE_TIMEOUT_MS = 300_000;

const IN_MEMORY = '/dev/shm';
const BYTES_FOR_SERVER = 2 * 2 ** 30;
const THROWAWAY_SETTINGS = { fsync: 'off', full_page_writes: 'off', max_connections: 500 };

const pglite = { name: 'PGlite', url: PGLITE, throwaway: true };

/**
 * Returns `{ name, url, close?, throwaway? }` for the first of these that is there: TEST_DATABASE_URL,
 * an installed PostgreSQL, the database of docker-compose.yml, PGlite.
 */
export async function chooseDatabase(env, log, programs = findPostgresPrograms) {
  const url = env.TEST_DATABASE_URL;
  if (url === PGLITE) return pglite;
  if (url) return { name: 'the server at TEST_DATABASE_URL', url };
  if (programs()) {
    const { url, remove } = await startPostgres(THROWAWAY_SETTINGS, quickestFolder());
    return {
      name: 'a throwaway server from the installed PostgreSQL',
      url,
      close: remove,
      throwaway: true,
    };
  }
  return (await startCompose(env, log)) ?? pglite;
}

/** Each test copies a database of several hundred files, which is quicker in memory than on a disk. */
function quickestFolder() {
  if (!existsSync(IN_MEMORY)) return tmpdir();
  // In a container, this folder often holds only 64 MB.
  const { bavail, bsize } = statfsSync(IN_MEMORY);
  return bavail * bsize >= BYTES_FOR_SERVER ? IN_MEMORY : tmpdir();
}

async function startCompose(env, log) {
  async function docker(command, timeout = COMPOSE_TIMEOUT_MS) {
    const { stdout } = await promisify(execFile)('docker', command.split(' '), { env, timeout });
    return stdout.trim();
  }
  try {
    // A client alone is not enough: this command fails unless an engine answers.
    await docker('version', ENGINE_TIMEOUT_MS);
  } catch {
    return undefined;
  }

  let close;
  try {
    // A container that the developer had running stays running.
    if (!(await docker('compose ps --quiet --status running postgres'))) {
      log('Starting the database of docker-compose.yml.');
      close = () => docker('compose stop postgres').catch((error) => log(error.message));
    }
    await docker('compose up --detach --wait postgres');
    const address = await docker('compose port postgres 5432');
    const url = `postgres://stepgate:stepgate@${address}/stepgate`;
    await query(url, 'select 1');
    return { name: 'the database of docker-compose.yml', url, close };
  } catch (error) {
    log(`The database of docker-compose.yml cannot be used: ${error.message.trim()}`);
    await close?.();
    return undefined;
  }
}
