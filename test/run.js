// Runs test files side by side, against TEST_DATABASE_URL or else a throwaway PostgreSQL server.
// An argument is a file or a folder. With none, it runs all but the browser and system tests.
import { fork } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { compile } from './runner/compile.js';
import { startPostgres } from './support/postgres.js';

// More than there are cores, since tests also wait.
const JOBS = Number(process.env.TEST_JOBS ?? availableParallelism() + 2);

const named = process.argv.slice(2);
const files = named.length
  ? named.flatMap(testsIn)
  : testsIn('test').filter((file) => !/^test.(browser|system)\b/.test(file));
const total = { passed: 0, failed: 0, skipped: 0 };
const workers = new Set();

function testsIn(path) {
  if (!statSync(path).isDirectory()) return [path];
  const names = readdirSync(path, { recursive: true }).filter((name) => name.endsWith('.test.ts'));
  return names.sort().map((name) => join(path, name));
}

function startWorker(env) {
  const child = fork('test/runner/worker.js', {
    env,
    execArgv: ['--enable-source-maps'],
    stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
  });
  workers.add(child);
  return { child, lines: createInterface({ input: child.stdout })[Symbol.asyncIterator]() };
}

/** Reads one file's TAP, which ends with the one verdict that is not indented. */
async function readTap(lines) {
  const tap = [];
  for (let next; !(next = await lines.next()).done;) {
    if (/^(not )?ok \d/.test(next.value)) return { tap, ok: next.value.startsWith('ok') };
    tap.push(next.value);
  }
  return { tap, ok: false };
}

/** Prints one line, and after a failure all that did not pass. */
function report(file, { tap, ok }, started) {
  // A line that follows a plan closes a subtest, and is no assertion.
  const points = tap.filter((_, index) => !/^ +1\.\.\d/.test(tap[index - 1] ?? ''));
  const count = (pattern) => points.filter((line) => pattern.test(line)).length;
  const skipped = count(/^ +ok \d.* # SKIP/);
  const passed = count(/^ +ok \d/) - skipped;
  const good = ok && passed + skipped > 0;
  total.passed += passed;
  total.skipped += skipped;
  total.failed += good ? 0 : count(/^ +not ok \d/) || 1;
  const seconds = ((Date.now() - started) / 1000).toFixed(1);
  console.log(`${good ? 'ok    ' : 'FAILED'} ${file}  ${passed} assertions, ${seconds} s`);
  if (!good) console.log(tap.filter((line) => !/^ *(ok \d|1\.\.|# Sub|$)/.test(line)).join('\n'));
  return good;
}

async function job(outdir, env) {
  let worker;
  for (let file; (file = files.shift());) {
    const started = Date.now();
    worker ??= startWorker(env);
    worker.child.send(join(outdir, file.replace(/\.ts$/, '.js')));
    if (report(file, await readTap(worker.lines), started)) continue;
    // What a failed file left running must not fail the next.
    if (worker.child.connected) worker.child.disconnect();
    worker = undefined;
  }
  worker?.child.disconnect();
}

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.on(signal, () => {
    files.length = 0;
    process.exitCode = 1;
    for (const child of workers) child.kill(signal);
  });
}

// Inside the package, so that its own name resolves.
mkdirSync('.tap', { recursive: true });
const outdir = mkdtempSync('.tap/run-');
let postgres;
try {
  await compile(files, outdir);
  if (!process.env.TEST_DATABASE_URL) {
    postgres = await startPostgres({ fsync: 'off', max_connections: 500 });
  }
  const env = { ...process.env, TEST_DATABASE_URL: postgres?.url ?? process.env.TEST_DATABASE_URL };
  await Promise.all(Array.from({ length: JOBS }, () => job(outdir, env)));
} finally {
  await postgres?.remove();
  rmSync(outdir, { recursive: true });
}
console.log(`${total.passed} passed, ${total.failed} failed, ${total.skipped} skipped`);
if (total.failed > 0) process.exitCode = 1;
