import type { Config } from '../../config/config.js';
import { blankHashOf } from './hash-cost.js';
import { acquireHashThreads } from './hash-threads.js';
import type { Check } from './hash-worker.js';
import { NO_PASSWORD, upgradeFor, type HashSpec } from './hash-format.js';
import type { Admit } from './queue.js';

export interface Hasher {
  /**
   * All password work runs inside `admit`, so that an overloaded server refuses a request before it
   * counts an attempt.
   */
  admit: Admit;
  hash(password: string): Promise<string>;
  /** Checking against `NO_PASSWORD` takes as long as checking a wrong password. */
  verify(password: string, stored: string): Promise<boolean>;
  timedVerify(password: string, stored: string): Promise<Check>;
  /** Costs as much to check as a hash from `hash`, and matches no password. */
  blankHash: string;
  /**
   * Rehashes a password that was just verified. Returns undefined if the stored hash is up to date.
   */
  upgrade(password: string, stored: string): Promise<string | undefined>;
  close(): Promise<void>;
}

export function createHasher(config: Config): Hasher {
  const wanted: HashSpec =
    config.passwordHash === 'bcrypt'
      ? { algorithm: 'bcrypt', cost: config.bcryptCost }
      : { algorithm: 'argon2id', memory: 19 * 1024, passes: 2, lanes: 1 };
  const { pool, admit, release } = acquireHashThreads(config.hashThreads);
  const hash = (password: string, spec: HashSpec): Promise<string> =>
    pool.run({ password, spec }, { name: 'hash' }) as Promise<string>;
  const blankHash = blankHashOf(wanted);
  const timedVerify = (password: string, stored: string): Promise<Check> =>
    pool.run(
      { password, stored: stored === NO_PASSWORD ? blankHash : stored },
      { name: 'verify' },
    ) as Promise<Check>;

  return {
    admit,
    hash: (password) => hash(password, wanted),
    blankHash,
    verify: async (password, stored) => (await timedVerify(password, stored)).matches,
    timedVerify,
    async upgrade(password, stored) {
      const spec = upgradeFor(stored, wanted);
      return spec && hash(password, spec);
    },
    close: release,
  };
}
