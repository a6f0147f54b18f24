import { Piscina } from 'piscina';

export interface HashThreads {
  pool: Piscina;
  /** The threads end when every app that uses them has released them. */
  release: () => Promise<void>;
}

const pools = new Map<number, { pool: Piscina; users: Set<symbol> }>();

/**
 * Apps in one process that ask for the same number of threads share them. The apps also share the
 * cores, and starting a thread costs as much as several hashes.
 */
export function acquireHashThreads(count: number): HashThreads {
  const shared = pools.get(count) ?? { pool: startPool(count), users: new Set() };
  const { pool, users } = shared;
  const user = Symbol();
  pools.set(count, shared);
  users.add(user);
  return {
    pool,
    async release() {
      if (!users.delete(user) || users.size > 0) return;
      pools.delete(count);
      await pool.destroy();
    },
  };
}

function startPool(maxThreads: number): Piscina {
  return new Piscina({
    filename: new URL('./hash-worker.js', import.meta.url).href,
    minThreads: 1,
    maxThreads,
    idleTimeout: 60_000,
    // By default, Piscina moves a task that finds every thread busy to the back of the queue.
    stricterFIFO: true,
    // Each thread holds its next task already, so it does not wait for a busy event loop.
    concurrentTasksPerWorker: 2,
    resourceLimits: { maxYoungGenerationSizeMb: 2 },
    // A worker only hashes, so it does not need the host program's loaders and flags.
    execArgv: [],
    env: {},
  });
}
