import { spawn } from 'node:child_process';
import { once } from 'node:events';

const SIGNALS = ['SIGINT', 'SIGTERM'];

/** A failure that its message explains, so no stack trace is printed. */
export class SetupError extends Error {}

export async function run(name, command) {
  const status = await statusOf(command);
  if (status !== 0) throw new SetupError(`${name} failed with exit status ${status}.`);
}

/**
 * Runs a program to its end. Its output goes to standard error, because the standard output of a
 * script such as `pack:sdk` is the script's result.
 */
export async function statusOf([program, ...args]) {
  const child = spawn(program, args, { stdio: ['ignore', process.stderr, process.stderr] });
  // The program must not go on writing files after this process has given up the lock.
  let interrupted;
  const forward = (signal) => child.kill((interrupted = signal));
  for (const signal of SIGNALS) process.on(signal, forward);
  const [status, killedBy] = await once(child, 'exit');
  for (const signal of SIGNALS) process.off(signal, forward);

  const signal = interrupted ?? killedBy;
  if (signal) throw new SetupError(`The setup was stopped by ${signal}.`);
  return status;
}
