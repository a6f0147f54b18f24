import { setTimeout as sleep } from 'node:timers/promises';

const CLIENTS = 32;
const ROUNDS = 5;
const PROCESSES = 3;
/** Long enough for V8 to optimise a slow path, and for each Postgres backend to map its pages. */
export const WARM_UP_SECONDS = 15;

/** Each client starts its next task when its previous task has finished. */
export function clients(more, task) {
  return Promise.all(
    Array.from({ length: CLIENTS }, async () => {
      while (more()) await task();
    }),
  );
}

/** Returns successes per second. A failure uses up time, is not counted, and is reported. */
export async function rate(seconds, task) {
  const start = performance.now();
  let successes = 0;
  const failures = [];
  await clients(
    () => performance.now() - start < seconds * 1000,
    () =>
      task().then(
        () => successes++,
        (error) => failures.push(error),
      ),
  );
  if (failures.length > 0) console.log(`  ${failures.length} failed: ${failures[0].message}`);
  return successes / ((performance.now() - start) / 1000);
}

/**
 * Measures latency in ms. It sends 100 probes a second without waiting for responses, so a stall
 * shows up in the results.
 */
export async function p99(seconds, probe) {
  const probes = [];
  for (const start = performance.now(); probes.length < seconds * 100;) {
    await sleep(start + probes.length * 10 - performance.now());
    const sent = performance.now();
    probes.push(
      probe().then(
        () => performance.now() - sent,
        () => Infinity,
      ),
    );
  }
  return quantile(await Promise.all(probes), 0.99);
}

/** Starts the processes of one side. Two identical servers can differ by 10 to 20%. */
export async function several(start) {
  const started = [];
  while (started.length < PROCESSES) started.push(await start());
  return started;
}

/**
 * Warms up each side, then runs the sides in rounds, in alternating order. A side is one
 * measurement, or a list that has one for each of its processes. Returns each side's figure: the
 * median of the rounds, averaged over the side's processes.
 */
export async function medians(seconds, sides, warmUpSeconds = WARM_UP_SECONDS) {
  const entries = Object.entries(sides)
    .flatMap(([side, runs]) => [runs].flat().map((run, n) => ({ side, n, run, results: [] })))
    .sort((a, b) => a.n - b.n);
  if (warmUpSeconds > 0) for (const { run } of entries) await run(warmUpSeconds);
  for (let round = 0; round < ROUNDS; round++) {
    for (const { run, results } of entries) results.push(await run(seconds));
    entries.reverse();
  }

  const figureOf = (name) => {
    const each = entries
      .filter(({ side }) => side === name)
      .map(({ results }) => quantile(results, 0.5));
    if (each.length > 1) console.log(`  ${name}, by process: ${each.map(rounded).join(', ')}`);
    return each.reduce((sum, median) => sum + median) / each.length;
  };
  return Object.fromEntries(Object.keys(sides).map((name) => [name, figureOf(name)]));
}

export function quantile(values, q) {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * q) - 1];
}

/** Returns the headers of this many signed-in users, and the accounts that follow them. */
export async function signIn(product, accounts, count) {
  const account = cycle([...Array(accounts).keys()]);
  const sessions = [];
  await clients(
    () => sessions.length < count,
    async () => sessions.push(await product.logIn(account())),
  );
  return { sessions, logIn: (at = product) => at.logIn(account()) };
}

/** Returns the median time of a task in ms, running one task at a time. */
export async function latency(seconds, task) {
  const times = [];
  for (const start = performance.now(); performance.now() - start < seconds * 1000;) {
    const sent = performance.now();
    await task();
    times.push(performance.now() - sent);
  }
  return quantile(times, 0.5);
}

export function cycle(items) {
  let next = 0;
  return () => items[next++ % items.length];
}

export function report(work, unit, value, base, { min, max } = {}) {
  const ratio = value / base;
  const met = min ? ratio >= min : ratio <= max;
  const verdict =
    min || max ? `target ${min ? `≥ ${min}` : `≤ ${max}`}: ${met ? 'met' : 'MISSED'}` : '';
  const [a, b] = [value, base].map((n) => rounded(n).padStart(7));
  console.log(
    `${work.padEnd(52)}${a} vs ${b} ${unit.padEnd(3)} ${ratio.toFixed(2).padStart(6)}×  ${verdict}`,
  );
}

function rounded(value) {
  return value.toFixed(value < 100 ? 1 : 0);
}
