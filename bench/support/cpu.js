// Reads processor time, in ms, from the kernel's counters.
import { readFileSync } from 'node:fs';
import { query } from '../../test/support/postgres.js';

/** The time of all the threads of a process. proc_pid_stat(5) gives it in hundredths of a second. */
export function processTime(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) * 10;
}

/** The time of a process's main thread. `schedstat` gives it in nanoseconds. */
export function mainThreadTime(pid) {
  return Number(readFileSync(`/proc/${pid}/schedstat`, 'utf8').split(' ')[0]) / 1e6;
}

/**
 * Returns a function that gives the time since this call of the Postgres backends that serve the
 * database. A backend that has ended by then is not counted.
 */
export async function startPostgresTimer(url) {
  async function backends() {
    const rows = await query(
      url,
      `select pid from pg_stat_activity
       where datname = current_database() and backend_type = 'client backend' and pid <> pg_backend_pid()`,
    );
    return new Map(rows.flatMap(({ pid }) => timeIfRunning(pid).map((time) => [pid, time])));
  }
  const before = await backends();
  return async () =>
    [...(await backends())].reduce((sum, [pid, time]) => sum + time - (before.get(pid) ?? 0), 0);
}

function timeIfRunning(pid) {
  try {
    return [mainThreadTime(pid)];
  } catch (error) {
    if (error.code === 'ENOENT' || error.code === 'ESRCH') return [];
    throw error;
  }
}
