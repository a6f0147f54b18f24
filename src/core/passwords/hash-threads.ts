import { randomUUID } from 'node:crypto';
import { Piscina } from 'piscina';
import { type Admit, createQueue } from './queue.js';

const QUEUE_PER_THREAD = 64;

export interface HashThreads {
  pool: Piscina;
  admit: Admit;
  /** The threads end when every app that uses them has released them. */
  release: () => Promise<void>;
}

const pools = new Map<number, { pool: Piscina; admit: Admit; users: Set<string> }>();

/**
 * Apps in one process that ask for the same number of threads share them. The apps also share the
 * cores, and starting a thread costs as much as several hashes. They share the queue too, so that its
 * limit counts all the work that waits for these threads.
 */
export function acquireHashThreads(count: number): HashThreads {
  const shared = pools.get(count) ?? {
    pool: startPool(count),
    admit: createQueue(count * QUEUE_PER_THREAD),
    users: new Set(),
  };
  const { pool, admit, users } = shared;
  const user = randomUUID();
  pools.set(count, shared);
  users.add(user);
  return {
    pool,
    // One app's tasks do not wait for another app's, which may be stuck on another database.
    admit: (network, task, serialKey) => admit(network, task, serialKey && `${user} ${serialKey}`),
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
