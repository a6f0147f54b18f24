import { Problem } from '../../sdk/protocol/problems.js';

/**
 * Runs a task, or refuses at once when too many are under way. Tasks that name the same `lane` run
 * one after another: attempts are counted before the check, so a burst of right passwords would
 * otherwise throttle itself.
 */
export type Admit = <T>(task: () => Promise<T>, lane?: string) => Promise<T>;

export function createQueue(limit: number): Admit {
  const lanes = new Map<string | undefined, Promise<unknown>>();
  let admitted = 0;

  return async (task, lane) => {
    if (admitted >= limit) {
      throw new Problem('unavailable', 'Too many passwords are being checked. Try again shortly.');
    }
    admitted++;
    const ahead = lanes.get(lane) ?? Promise.resolve();
    const result = ahead.then(task, (error: unknown) => {
      // An outage is passed down the lane, so that nobody waits out each timeout ahead of them.
      if (error instanceof Problem && error.code === 'unavailable') throw error;
      return task();
    });
    if (lane !== undefined) lanes.set(lane, result);
    try {
      return await result;
    } finally {
      admitted--;
      if (lanes.get(lane) === result) lanes.delete(lane);
    }
  };
}
