// Measures where CPU time is spent, and how much a request writes.
import { query } from '../test/support/postgres.js';
import { mainThreadTime, processTime, startPostgresTimer } from './support/cpu.js';
import { cycle, rate, WARM_UP_SECONDS } from './support/measure.js';
import { importAccounts, settings, startStepgate } from './support/stepgate.js';

const ACCOUNTS = 10_000;
const SECONDS = 15;

export async function run({ newDatabase }) {
  for (const kind of ['argon2id', 'bcrypt']) {
    const env = settings(await newDatabase());
    await importAccounts(env, kind, ACCOUNTS);
    const server = await startStepgate(env, kind);
    const measure = (work, task) => profile(work, server.child.pid, env.DATABASE_URL, task);

    const account = cycle([...Array(ACCOUNTS).keys()]);
    const sessions = [];
    await measure(`Login on ${kind}`, async () => sessions.push(await server.session(account())));
    if (kind === 'bcrypt') return;

    const session = cycle(sessions);
    await measure('Refresh', () => server.refresh(session()));
    const signedIn = cycle(await Promise.all(sessions.slice(0, 500).map(server.refresh)));
    await measure('GET /me', () => server.me(signedIn()));
  }
}

async function profile(work, pid, url, task) {
  await rate(WARM_UP_SECONDS, task);
  const inPostgres = await startPostgresTimer(url);
  const before = await counters(pid, url, inPostgres);
  let done = 0;
  await rate(SECONDS, () => task().then(() => done++));
  const each = Object.entries(await counters(pid, url, inPostgres)).map(
    ([name, total]) => `${name} ${Number(((total - before[name]) / done).toPrecision(2))}`,
  );
  console.log(`${work.padEnd(18)} ${each.join(', ')}`);
}

async function counters(pid, url, inPostgres) {
  const [{ wal, commits }] = await query(
    url,
    `select (pg_current_wal_lsn() - '0/0')::float8 as wal,
       pg_snapshot_xmax(pg_current_snapshot())::text::float8 as commits`,
  );
  const main = mainThreadTime(pid);
  return {
    'ms on the main thread': main,
    'ms on other threads': processTime(pid) - main,
    'ms in Postgres': await inPostgres(),
    'ms to make the load': processTime('self'),
    'kB of WAL': wal / 1000,
    'commits that write': commits,
  };
}
