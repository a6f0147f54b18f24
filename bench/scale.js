// A large database against a small one, and the import that fills them.
import { loadConfig } from '../dist/src/index.js';
import { encodeRefreshToken, newRefreshToken } from '../dist/src/flows/sessions/refresh-token.js';
import { openStore } from '../dist/src/core/store.js';
import { query } from '../test/support/postgres.js';
import { clients, cycle, medians, rate, report } from './support/measure.js';
import { importAccounts, settings, startStepgate } from './support/stepgate.js';

const [SMALL, MEDIUM, LARGE] = [10_000, 100_000, 1_000_000];
const ACTIVE = 10_000;
/** A prime stride visits every account before it repeats one, and never a neighbour. */
const STRIDE = 7919;

export async function run({ newDatabase }) {
  const fill = async (size) => {
    const env = settings(await newDatabase());
    return { size, env, ...(await importAccounts(env, 'argon2id', size)) };
  };
  const [small, medium, large] = [await fill(SMALL), await fill(MEDIUM), await fill(LARGE)];
  report('Import of 100,000 rows, peak memory vs limit', 'MB', medium.memory, 300, { max: 1 });
  report('Import of 1,000,000 rows, peak memory vs limit', 'MB', large.memory, 300, { max: 1 });
  report('Import time, 1,000,000 vs 100,000 rows', 's', large.seconds, medium.seconds);
  await query(medium.env.DATABASE_URL, 'drop schema stepgate cascade');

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
      small: (seconds) => rate(seconds, tasks.small[work]),
      large: (seconds) => rate(seconds, tasks.large[work]),
    });
    report(`${work}, 1,000,000 vs 10,000 accounts`, '/s', result.large, result.small, { min: 0.8 });
  }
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
  const signedIn = cycle(headers);
  let logins = 0;
  return {
    'GET /me': () => server.me(signedIn()),
    Refresh: () => server.refresh(session()),
    Login: () => server.logIn((logins++ * STRIDE) % size),
  };
}

/** Gives every account a session. Returns the tokens of `ACTIVE` of them, spread evenly. */
async function addSessions(env, size) {
  const { db, keys } = await openStore(loadConfig(env), () => new Date());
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
