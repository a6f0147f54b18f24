// Runs test files side by side: node test/run.js [--no-skips] [FILE_OR_FOLDER...]
// With no file or folder, it runs all but the browser and system tests. --no-skips fails on a skip.
//
// The tests use tap, but not its runner, which starts a process for each file and loads TypeScript
// and the product into each. Here a few processes run all the files, compiled ahead, which took less
// than a quarter of the CPU time on five small files. docs/testing.md has the measurement.
import { fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { parseArgs } from 'node:util';
import { chooseDatabase } from './runner/choose-database.js';
import { compile } from './runner/compile.js';
import { dropDatabasesOfRun } from './runner/databases.js';
import { queuesOf } from './runner/order.js';
import { readResults } from './runner/results.js';
import { PGLITE } from './runner/skip.js';

/** Each job holds its own databases in memory, and some tests start further processes. */
const PGLITE_BYTES_PER_JOB = 3 * 2 ** 30;

const HOW_TO_RUN_SKIPPED = `To run the skipped tests, install what they need and run this command again.
For a PostgreSQL server, do one of these:
  - install PostgreSQL 15 or later (apt-get install postgresql), which runs all of them;
  - start Docker;
  - set TEST_DATABASE_URL to postgres://USER:PASSWORD@HOST/DATABASE, for a superuser.`;

const { values: flags, positionals: named } = parseArgs({
  options: { 'no-skips': { type: 'boolean' } },
  allowPositionals: true,
});
const files = named.length
  ? named.flatMap(testsIn)
  : testsIn('test').filter((file) => !/^test.(browser|system)\b/.test(file));
const { busy, waiting } = queuesOf(files);
const total = { passed: 0, failed: 0, skips: [] };
const workers = new Set();

function testsIn(path) {
  if (!statSync(path).isDirectory()) return [path];
  const names = readdirSync(path, { recursive: true }).filter((name) => name.endsWith('.test.ts'));
  return names.sort().map((name) => join(path, name));
}

function countJobs(database) {
  if (process.env.TEST_JOBS) return Number(process.env.TEST_JOBS);
  // One job for each core, and one for the files that wait. A further job would warm up its own code.
  const jobs = availableParallelism() + 1;
  if (database.url !== PGLITE) return jobs;
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  return Math.min(jobs, Math.ceil(memory / PGLITE_BYTES_PER_JOB), 4);
}

function nodeFlags(env) {
  return [
    '--enable-source-maps',
    // A larger heap needs fewer garbage collections.
    '--min-semi-space-size=32',
    '--max-semi-space-size=64',
    '--initial-old-space-size=512',
    // Code that V8 compiled for one file is still there for a later one.
    '--no-flush-bytecode',
    // In a test, V8 spends more time on inlining functions than the faster code saves.
    '--no-turbo-inlining',
    // The same holds for optimising PGlite's WebAssembly, unless every test runs on it.
    ...(env.TEST_DATABASE_URL === PGLITE ? [] : ['--liftoff-only']),
  ];
}

function startWorker(env) {
  const child = fork('test/runner/worker.js', {
    env,
    execArgv: nodeFlags(env),
    stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
  });
  workers.add(child);
  return { child, lines: createInterface({ input: child.stdout })[Symbol.asyncIterator]() };
}

/** Prints one line, and after a failure all that did not pass. */
function report(file, { passed, failed, skips, details }, started) {
  total.passed += passed;
  total.failed += failed;
  total.skips.push(...skips.map((skip) => ({ file, ...skip })));
  const seconds = ((Date.now() - started) / 1000).toFixed(1);
  const skipped = skips.length ? `, ${skips.length} skipped` : '';
  console.log(
    `${failed ? 'FAILED' : 'ok    '} ${file}  ${passed} assertions${skipped}, ${seconds} s`,
  );
  if (failed) console.log(details.join(''));
}

function reportSkips() {
  const skips = total.skips.toSorted((a, b) => a.file.localeCompare(b.file));
  for (const reason of new Set(skips.map((skip) => skip.reason))) {
    console.log(`\nSkipped: ${reason}`);
    for (const { file, title } of skips.filter((skip) => skip.reason === reason)) {
      console.log(`  ${file}: ${title || 'the whole file'}`);
    }
  }
  console.log(`\n${HOW_TO_RUN_SKIPPED}\n`);
}

/** The first job takes the files that wait, so that every other job keeps a core busy. */
function nextFile(job) {
  const [own, other] = job === 0 ? [waiting, busy] : [busy, waiting];
  return own.shift() ?? other.shift();
}

async function runJob(job, outdir, env) {
  let worker;
  for (let file; (file = nextFile(job));) {
    const started = Date.now();
    worker ??= startWorker(env);
    worker.child.send(join(outdir, file.replace(/\.ts$/, '.js')));
    const results = await readResults(worker.lines);
    report(file, results, started);
    if (!results.failed) continue;
    // What a failed file left running must not fail the next.
    if (worker.child.connected) worker.child.disconnect();
    worker = undefined;
  }
  if (worker?.child.connected) worker.child.disconnect();
}

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.on(signal, () => {
    busy.length = waiting.length = 0;
    process.exitCode = 1;
    for (const child of workers) child.kill(signal);
  });
}

// Inside the package, so that its own name resolves.
mkdirSync('.tap', { recursive: true });
const outdir = mkdtempSync('.tap/run-');
const runId = randomBytes(8).toString('hex');
let database;
try {
  const compiling = compile(files, outdir);
  // A compile error is thrown below, once there is a database to close.
  compiling.catch(() => {});
  database = await chooseDatabase(process.env, console.log);
  await compiling;
  console.log(`Testing on ${database.name}.`);
  const env = { ...process.env, TEST_DATABASE_URL: database.url, TEST_RUN_ID: runId };
  const length = countJobs(database);
  await Promise.all(Array.from({ length }, (_, job) => runJob(job, outdir, env)));
  if (!database.throwaway) await dropDatabasesOfRun(database.url, runId);
} finally {
  await database?.close?.();
  rmSync(outdir, { recursive: true });
}
if (total.skips.length > 0) reportSkips();
if (total.skips.length > 0 && flags['no-skips']) {
  console.log('The run fails, because --no-skips allows no skipped test.');
  process.exitCode = 1;
}
console.log(`${total.passed} passed, ${total.failed} failed, ${total.skips.length} skipped`);
if (total.failed > 0) process.exitCode = 1;
