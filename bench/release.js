// Compares login and GET /me with the last release.
import { join } from 'node:path';
import { query } from '../test/support/postgres.js';
import { cycle, latency, medians, rate, report, several, signIn } from './support/measure.js';
import { importAccounts, settings, startStepgate } from './support/stepgate.js';
import { reads } from './support/wrk.js';

const [ACCOUNTS, SESSIONS] = [10_000, 200];
const WARM_UP_SECONDS = 5;

export async function run({ newDatabase }) {
  const folder = process.env.RELEASES_DIR;
  if (!folder) {
    console.log('Skipped. Set RELEASES_DIR to a folder that has a built checkout named 0.2.0.');
    return;
  }

  async function prepare(main) {
    const env = settings(await newDatabase());
    await importAccounts(env, 'argon2id', ACCOUNTS, main);
    const start = () => startStepgate(env, 'argon2id', main);
    const { sessions, logIn } = await signIn(await start(), ACCOUNTS, SESSIONS);
    await query(env.DATABASE_URL, 'vacuum analyze');
    const servers = await several(start);
    const session = cycle(sessions);
    return {
      // This comes first, because the plans that Postgres keeps depend on the earlier load.
      'GET /me with one client': servers.map(
        (server) => async (seconds) => 1000 / (await latency(seconds, () => server.me(session()))),
      ),
      'Two-step login': servers.map((server) => (seconds) => rate(seconds, () => logIn(server))),
      'GET /me': servers.map((server) => reads(server, '/me', sessions)),
    };
  }
  const [now, released] = [
    await prepare(),
    await prepare(join(folder, '0.2.0/dist/src/cli/main.js')),
  ];
  for (const work of Object.keys(now)) {
    const rates = await medians(2, { now: now[work], released: released[work] }, WARM_UP_SECONDS);
    report(`${work} vs version 0.2.0`, '/s', rates.now, rates.released, { min: 0.95 });
  }
}
