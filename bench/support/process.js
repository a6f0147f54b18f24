import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from '../../test/support/ports.js';
import { eventually } from '../../test/support/postgres.js';
import { connect } from './http.js';

export const scratch = mkdtempSync(join(tmpdir(), 'stepgate-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true }));

const children = new Set();
let logs = 0;

/**
 * The process writes its output to a real file, so that measurements include the cost of logging.
 */
export function launch(args, env) {
  const log = join(scratch, `${logs++}.log`);
  const output = openSync(log, 'w');
  const child = spawn(process.execPath, args, {
    cwd: scratch,
    env: { NODE_ENV: 'production', ...env },
    stdio: ['ignore', output, output],
  });
  const exited = once(child, 'exit').finally(() => children.delete(run));
  const run = {
    child,
    exited,
    output: () => readFileSync(log, 'utf8'),
    /**
     * Returns memory use in MB. `VmHWM` is the peak that the kernel recorded, and `VmRSS` is the
     * current use.
     */
    memory(field = 'VmHWM') {
      const status = readFileSync(`/proc/${child.pid}/status`, 'utf8');
      return (Number(new RegExp(`${field}:\\s*(\\d+)`).exec(status)?.[1] ?? 0) * 1024) / 1e6;
    },
  };
  children.add(run);
  return run;
}

export async function serve(args, env) {
  const port = await freePort();
  const run = launch(args, { ...env, PORT: port });
  const call = connect(port);
  await eventually(() => call('GET', '/')).catch(() => {
    throw new Error(`The server did not start:\n${run.output()}`);
  });
  return { ...run, call, port };
}

export function cleanUp() {
  return Promise.all([...children].map(({ child, exited }) => (child.kill('SIGKILL'), exited)));
}
