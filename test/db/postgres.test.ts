import t from 'tap';
import { dump, newDatabase } from '../support/database.ts';
import { openGate } from '../support/gate.ts';
import { pauseAt } from '../support/locks.ts';
import { freePort } from '../support/ports.js';
import { eventually, query } from '../support/postgres.js';
import { openGateWithUpkeep } from '../support/upkeep.ts';
import { logIn, ok, PASSWORD, signUp, signUpWith2fa } from '../support/users.ts';

const killConnections = (gate) =>
  gate.sql(`select pg_terminate_backend(pid, 5000) from pg_stat_activity
    where datname = current_database() and application_name = 'stepgate'`);

t.test('after idle connections die, requests work', async (t) => {
  const gate = await openGate(t);
  const { access } = await signUp(gate);
  const killed = await killConnections(gate);
  t.ok(killed.length > 0);
  t.equal((await gate.get('/me', access)).outcome, '200');
});

t.test('a connection that dies in a transaction gives 503 and stores none of it', async (t) => {
  const gate = await openGate(t);
  const alice = { username: 'alice', password: PASSWORD };
  const pause = await pauseAt(gate, 'events');
  const signup = gate.post('/signup', alice);
  await gate.sql('select pg_terminate_backend($1)', await pause.reached());
  await pause.release();
  t.equal((await signup).outcome, '503 unavailable');
  t.equal((await gate.post('/signup', alice)).outcome, '201');
});

t.test('an older build says so when it meets a newer schema', async (t) => {
  const gate = await openGate(t);
  await gate.sql(`insert into stepgate.migrations values ('9999-future')`);
  await t.rejects(gate.twin(), /9999-future, from a newer Stepgate/);
});

t.test("another application's tables are left alone", async (t) => {
  const DATABASE_URL = await newDatabase(t);
  await query(DATABASE_URL, 'create table accounts as select 1 as n; create table migrations ()');
  const gate = await openGate(t, { DATABASE_URL });
  await signUp(gate);
  t.strictSame(await gate.sql('select * from accounts'), [{ n: 1 }]);
  t.equal((await gate.sql(`select from pg_tables where schemaname = 'public'`)).length, 2);
});

t.test('a database that cannot be reached stops the start, without its password', async (t) => {
  const DATABASE_URL = `postgres://u:hunter2@127.0.0.1:${await freePort()}/x`;
  await t.rejects(openGate(t, { DATABASE_URL, DATABASE_WAIT: '0' }), {
    message: /^Cannot connect to DATABASE_URL (?!.*hunter2)/,
  });
});

t.test('expired rows are cleared with no outside job, and live ones stay', async (t) => {
  const gate = await openGateWithUpkeep(t);
  const old = await logIn(gate, await signUpWith2fa(gate), { remember_device: true });
  await ok(gate.post('/factors/totp', {}, old.access));
  await gate.post('/login', { username: 'nobody', password: 'wrong' });
  gate.clock.advance(91 * 86400);
  const fresh = await signUp(gate);

  gate.upkeep();
  const tables = ['attempts', 'devices', 'events', 'factors', 'known_networks', 'sessions'];
  const counts = [...tables, 'spent_tokens'].map(
    (name) => `(select count(*) from stepgate.${name})`,
  );
  const count = async () => (await gate.sql(`select concat(${counts.join()}) as n`))[0].n;
  await eventually(async () => (await count()) === '0011110', 10);
  t.equal((await gate.get('/me', fresh.access)).outcome, '200');
  t.match(await dump(gate.env.DATABASE_URL), old.factorId);
});

t.test('a running instance goes on working when a migration adds columns', async (t) => {
  const gate = await openGate(t, { DATABASE_POOL_SIZE: '1' });
  async function life() {
    const user = await logIn(gate, await signUpWith2fa(gate));
    await ok(gate.post('/refresh', { refresh_token: user.refresh }));
    for (const path of ['/me', '/sessions', '/factors', '/events'])
      await ok(gate.get(path, user.access));
  }
  await life();
  for (const table of ['accounts', 'sessions', 'factors', 'events']) {
    await gate.sql(`alter table stepgate.${table} add column added_later text`);
  }
  await t.resolves(life());
});

t.test('plans that were made on empty tables do not scan them as they fill', async (t) => {
  const gate = await openGate(t, { DATABASE_POOL_SIZE: '1' });
  await gate.sql('vacuum analyze');
  const user = await signUpWith2fa(gate);
  for (let n = 0; n < 8; n++) await ok(gate.get('/me', (await logIn(gate, user)).access));

  // A backend reports its statistics as it ends.
  await killConnections(gate);
  const tables = await gate.sql(`select relname, n_tup_ins::int, seq_tup_read::int
    from pg_stat_user_tables where relname in ('attempts', 'sessions', 'spent_tokens')`);
  t.equal(tables.length, 3);
  for (const { relname, n_tup_ins, seq_tup_read } of tables) {
    t.ok(n_tup_ins >= 8, `${relname} was written`);
    t.equal(seq_tup_read, 0, `${relname} was not scanned`);
  }
});
