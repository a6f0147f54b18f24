import { mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/** Not in node_modules, because `npm ci` empties that folder. */
export const STATE_FOLDER = 'dist/.setup';
const LOCK_FOLDER = join(STATE_FOLDER, 'lock');
const RENEW_MS = 1000;
const EXPIRE_MS = 30_000;

/**
 * Runs a task while no other process of this clone runs one. A locking library cannot do this,
 * because the first task is to install the libraries.
 *
 * Each process writes a file that is named after its ID. It has the lock if it then finds no file
 * of another living process. Otherwise it removes its file and tries again.
 */
export async function withLock(task) {
  const own = join(LOCK_FOLDER, String(process.pid));
  const writeOwn = () => {
    mkdirSync(LOCK_FOLDER, { recursive: true });
    writeFileSync(own, new Date().toISOString());
  };
  for (let tries = 0; ; tries++) {
    writeOwn();
    const other = readdirSync(LOCK_FOLDER).map(Number).find(isRival);
    if (!other) break;
    rmSync(own);
    if (tries === 0) console.error(`Waiting for process ${other}, which is setting up this clone.`);
    await sleep(50 + Math.random() * 200);
  }

  const renewal = setInterval(writeOwn, RENEW_MS);
  try {
    await task();
  } finally {
    clearInterval(renewal);
    rmSync(own, { force: true });
  }
}

/** A file expires unless it is renewed, because an unrelated process may get a dead one's ID. */
function isRival(pid) {
  if (pid === process.pid) return false;
  const file = statSync(join(LOCK_FOLDER, String(pid)), { throwIfNoEntry: false });
  return file !== undefined && Date.now() - file.mtimeMs < EXPIRE_MS && isRunning(pid);
}

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return error.code === 'EPERM';
  }
}
