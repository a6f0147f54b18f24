// Compares the first and a later `npm start` in a fresh clone with those of version 0.2.0. It
// clones HEAD, so it does not measure uncommitted changes.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { freePort } from '../test/support/ports.js';
import { quantile, report } from './support/measure.js';
import { scratch } from './support/process.js';

const COMMITS = ['HEAD', 'a421798'];
const CLONES = 3;
const GIVE_UP_MS = 600_000;
const REPOSITORY = join(import.meta.dirname, '..');

/** npm keeps its registry and its cache. Stepgate gets none of the developer's settings. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) =>
    /^(PATH|HOME|npm_config_(registry|cache|userconfig|cafile)|(https?|no)_proxy|NODE_EXTRA_CA_CERTS)$/i.test(
      name,
    ),
  ),
);
const exec = (cwd, program, ...args) => promisify(execFile)(program, args, { cwd, env });

export async function run() {
  const sides = COMMITS.map((commit) => ({ commit, first: [], later: [] }));
  const [now, released] = sides;
  // This puts the packages of both sides into npm's cache.
  await Promise.all(
    sides.map(({ commit }) => inClone(commit, (folder) => exec(folder, 'npm', 'run', 'setup'))),
  );

  for (let round = 0; round < CLONES; round++) {
    for (const { commit, first, later } of sides) {
      await inClone(commit, async (folder) => {
        first.push(await secondsToAnswer(folder));
        later.push(await secondsToAnswer(folder));
      });
    }
    sides.reverse();
  }

  for (const [start, work] of Object.entries({ first: 'First', later: 'Later' })) {
    const [value, base] = [now, released].map((side) => quantile(side[start], 0.5));
    report(`${work} npm start vs version 0.2.0`, 's', value, base, { max: 0.45 });
    const [ours, theirs] = [now, released].map((side) =>
      side[start].map((s) => s.toFixed(1)).join(', '),
    );
    console.log(`  Each clone: ${ours} vs ${theirs}`);
  }
}

async function inClone(commit, task) {
  const folder = mkdtempSync(join(scratch, 'clone-'));
  try {
    await exec(folder, 'git', 'clone', '--no-checkout', REPOSITORY, '.');
    await exec(folder, 'git', 'checkout', commit);
    await task(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function secondsToAnswer(cwd) {
  const port = await freePort();
  const started = performance.now();
  // In a process group of its own, so that one signal reaches npm and all that it has started.
  const npm = spawn('npm', ['start'], {
    cwd,
    env: { ...env, PORT: port },
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let output = '';
  for (const stream of [npm.stdout, npm.stderr]) stream.on('data', (chunk) => (output += chunk));
  let running = true;
  const closed = once(npm, 'close').finally(() => (running = false));
  const stop = () => running && process.kill(-npm.pid, 'SIGTERM');
  process.prependListener('exit', stop);
  try {
    while (!(await answers(port))) {
      if (!running || performance.now() - started > GIVE_UP_MS) {
        throw new Error(`The server did not start:\n${output}`);
      }
      await sleep(50);
    }
    return (performance.now() - started) / 1000;
  } finally {
    process.off('exit', stop);
    stop();
    await closed;
  }
}

function answers(port) {
  return fetch(`http://localhost:${port}/ready`).then(
    (response) => response.ok,
    () => false,
  );
}
