import { newDatabase } from './database.ts';
import { inParallel, tally } from './gate.ts';
import { pauseAt } from './locks.ts';
import { query } from './postgres.js';
import { ok, PASSWORD, signUp } from './users.ts';

/** Defaults that a DBA or a provider may have chosen, each of which once changed a result. */
export async function newUntidyDatabase(t) {
  const url = await newDatabase(t);
  const settings = [
    `default_transaction_isolation = 'repeatable read'`,
    `datestyle = 'SQL, DMY'`,
    `timezone = 'Asia/Kathmandu'`,
    `bytea_output = 'escape'`,
    `search_path = ''`,
    `lock_timeout = '1ms'`,
    'synchronous_commit = off',
  ];
  for (const setting of settings)
    await query(url, `alter database ${new URL(url).pathname.slice(1)} set ${setting}`);
  return url;
}

/** `direct` reaches the same database as the gate, without any pooler. */
export async function behavesAsEver(t, gate, direct) {
  const user = await signUp(gate, 'Łukasz');
  const twice = await inParallel(2, () => gate.post('/refresh', { refresh_token: user.refresh }));
  t.strictSame(tally(twice), { 200: 2 });
  t.equal(
    (await gate.get('/sessions', user.access)).body.sessions[0].created_at,
    gate.clock().toISOString(),
  );

  // The login holds the account and stalls. The change waits for it, and must then see its session.
  await query(
    direct,
    `create function public.stall() returns trigger language plpgsql as $$ begin
      assert current_setting('synchronous_commit') = 'on'; perform pg_advisory_xact_lock(1); return new; end $$;
    create trigger stall before insert on stepgate.sessions for each row execute function public.stall()`,
  );
  const pause = await pauseAt({ env: { DATABASE_URL: direct } }, 'migrations');
  await pause.client.query('select pg_advisory_xact_lock(1)');
  const login = gate.post('/login', user.credentials);
  await pause.reached(1);
  const change = gate.post(
    '/password',
    { current_password: PASSWORD, new_password: 'fern-anvil-17' },
    user.access,
  );
  await pause.reached(2);
  await pause.release();
  await ok(change);
  t.equal((await gate.get('/me', (await ok(login)).access_token)).outcome, '401 invalid_token');
}

export async function survivesAStall(t, gate, direct) {
  const user = await signUp(gate);
  const pause = await pauseAt({ env: { DATABASE_URL: direct } }, 'sessions');
  const refresh = () => gate.post('/refresh', { refresh_token: user.refresh });
  t.strictSame(tally(await inParallel(2, refresh)), { '503 unavailable': 2 });
  const waiting = `select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;
  t.strictSame(await query(direct, waiting), [], 'Postgres has ended what Stepgate gave up on');
  await pause.release();
  gate.clock.advance(61);
  t.equal((await refresh()).outcome, '200', 'and the refresh replaced nothing');
}
