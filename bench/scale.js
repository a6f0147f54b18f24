// Compares performance on a large database and a small one.
import { loadConfig } from '../dist/src/index.js';
import { encodeRefreshToken, newRefreshToken } from '../dist/src/flows/sessions/refresh-token.js';
import { openContext } from '../dist/src/core/context.js';
import { query } from '../test/support/postgres.js';
import { measureAdminFilters } from './support/admin-filters.js';
import { clients, cycle, medians, rate, report } from './support/measure.js';
import { importAccounts, settings, startStepgate } from './support/stepgate.js';
import { reads } from './support/wrk.js';

const [SMALL, LARGE] = [10_000, 1_000_000];
const ACTIVE = 10_000;
/**
 * A prime stride visits every account before it repeats one, and never visits adjacent accounts in
 * a row.
 */
const STRIDE = 7919;

export async function run({ newDatabase }) {
  const fill = async (size) => {
    const env = settings(await newDatabase());
    const { seconds, memory } = await importAccounts(env, 'argon2id', size);
    console.log(
      `Importing ${size} accounts took ${seconds.toFixed(0)} s and ${memory.toFixed(0)} MB`,
    );
    return { size, env };
  };
  const [small, large] = [await fill(SMALL), await fill(LARGE)];

  const tasks = { small: await prepare(small), large: await prepare(large) };
  const [{ bytes }] = await query(
    large.env.DATABASE_URL,
    'select pg_database_size(current_database()) as bytes',
  );
  console.log(
    `An account with a factor, a session and an event takes ${Math.round(bytes / LARGE)} bytes`,
  );
  await query(large.env.DATABASE_URL, 'checkpoint');

  for (const work of ['GET /me', 'Refresh', 'Login']) {
    const result = await medians(3, {
      small: tasks.small[work],
      large: tasks.large[work],
    });
    report(`${work}, 1,000,000 vs 10,000 accounts`, '/s', result.large, result.small, { min: 0.8 });
  }
  await measureAdminFilters(settings(await newDatabase()));
}

async function prepare({ env, size }) {
  const sessions = await addSessions(env, size);
  const server = await startStepgate(env, 'argon2id');
  const session = cycle(sessions);
  const headers = [];
  await clients(
    () => headers.length < ACTIVE,
    async () => headers.push(await server.refresh(session())),
  );

  let logins = 0;
  return {
    'GET /me': reads(server, '/me', headers),
    Refresh: (seconds) => rate(seconds, () => server.refresh(session())),
    Login: (seconds) => rate(seconds, () => server.logIn((logins++ * STRIDE) % size)),
  };
}

/** Gives every account a session. Returns the tokens of `ACTIVE` of them, spread evenly. */
async function addSessions(env, size) {
  const { db, keys } = await openContext(loadConfig(env), () => new Date());
  await db.destroy();
  const tokens = Array.from({ length: ACTIVE }, () => newRefreshToken(keys));
  await query(
    env.DATABASE_URL,
    `insert into stepgate.sessions
       (id, account_id, use_cookie, amr, acr, remembered_device, address, created_at, last_used_at, expires_at)
     select coalesce(known.id, gen_random_uuid()), a.id, false, '{pwd,otp,mfa}', 'aal2', false,
       '127.0.0.1', now(), now(), now() + interval '14 days'
     from stepgate.accounts a
     left join unnest($1::uuid[]) with ordinality known (id, place) on a.seq = place * $2`,
    [tokens.map(({ sessionId }) => sessionId), size / ACTIVE],
  );
  await query(env.DATABASE_URL, 'vacuum analyze');
  return tokens.map((token) => ({ refresh_token: encodeRefreshToken(keys, token) }));
}
