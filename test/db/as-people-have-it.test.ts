import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import t from 'tap';
import { dump, newDatabase, newFolder, SECRET_KEY } from '../support/database.ts';
import { inParallel, openGate, tally } from '../support/gate.ts';
import { pauseAt } from '../support/locks.ts';
import { freePort } from '../support/ports.js';
import { query } from '../support/postgres.js';
import { stepgate } from '../support/process.ts';
import { HASH, HEADER, runImport } from '../support/transfer.ts';
import { behavesAsEver, newUntidyDatabase, survivesAStall } from '../support/untidy-database.ts';
import { signUp } from '../support/users.ts';

const server = process.env.TEST_DATABASE_URL;
const nameOf = (url) => new URL(url).pathname.slice(1);
const reconnect = (url) =>
  query(server, `select pg_terminate_backend(pid, 5000) from pg_stat_activity where datname = $1`, [
    nameOf(url),
  ]);
const oneLine = (text) => ({ status: 1, stderr: new RegExp(`^[^\\n]*${text}[^\\n]*\\n$`) });

t.test('no default of the database changes a result', async (t) => {
  const DATABASE_URL = await newUntidyDatabase(t);
  await behavesAsEver(t, await openGate(t, { DATABASE_URL }), DATABASE_URL);
});

t.test("a command outlasts the database's own timeouts", async (t) => {
  const gate = await openGate(t);
  const pause = await pauseAt(gate, 'accounts');
  await gate.sql(`alter database ${nameOf(gate.env.DATABASE_URL)} set statement_timeout = '200ms'`);
  const importing = runImport(t, gate.env, [HEADER, `bob,${HASH},,f`]);
  await pause.reached();
  await pause.client.query('select pg_sleep(0.3)');
  await pause.release();
  t.match((await importing).stdout, /^Imported: 1/);
});

t.test('a stall leaves no backend behind and signs nobody out', async (t) => {
  const gate = await openGate(t, { DATABASE_POOL_SIZE: '3' });
  await survivesAStall(t, gate, gate.env.DATABASE_URL);
});

t.test('a database that cannot hold every name is refused at start', async (t) => {
  const DATABASE_URL = await newDatabase(t, `encoding 'LATIN1' locale 'C' template template0`);
  t.match(
    await stepgate(t, ['migrate'], { DATABASE_URL, SECRET_KEY }),
    oneLine("LATIN1.*ENCODING 'UTF8'"),
  );
});

t.test('a role without CREATE gets the fix, and works once it owns the schema', async (t) => {
  const role = `role_${randomBytes(6).toString('hex')}`;
  await query(server, `create role ${role} login password 'pw'`);
  t.teardown(() => query(server, `drop role ${role}`));
  const owner = await newDatabase(t);
  const env = {
    DATABASE_URL: Object.assign(new URL(owner), { username: role, password: 'pw' }).href,
    SECRET_KEY,
  };
  t.match(await stepgate(t, ['migrate'], env), oneLine('CREATE SCHEMA stepgate AUTHORIZATION'));
  await query(owner, `create schema stepgate authorization ${role}`);
  t.equal((await stepgate(t, ['migrate'], env)).status, 0);
  t.match(
    await stepgate(t, ['migrate'], { ...env, DATABASE_URL: `${owner}_x` }),
    oneLine('Create the database'),
  );
});

t.test('a start waits for a Postgres that comes up after it, and is slow to wake', async (t) => {
  const [url, port] = [new URL(await newDatabase(t)), await freePort()];
  const { hostname, port: real } = url;
  let delay = 5200;
  const proxy = createServer((socket) => {
    const forward = () => socket.pipe(connect(real, hostname).on('error', () => {})).pipe(socket);
    setTimeout(forward, delay);
    delay = 0;
    socket.on('error', () => {});
  });
  setTimeout(() => proxy.listen(port, '127.0.0.1').unref(), 300);
  t.teardown(() => void proxy.close());
  const gate = await openGate(t, {
    DATABASE_URL: Object.assign(url, { host: `127.0.0.1:${port}` }).href,
  });
  t.equal((await gate.get('/ready')).outcome, '200');
  t.match(gate.log.join(), 'Waiting up to 20 s for Postgres');
});

t.test('a read-only database is not ready, until it takes writes again', async (t) => {
  const gate = await openGate(t);
  const alter = (how) => query(server, `alter database ${nameOf(gate.env.DATABASE_URL)} ${how}`);
  await alter('set default_transaction_read_only = on');
  await reconnect(gate.env.DATABASE_URL);
  for (let probe = 0; probe < 3; probe++)
    t.equal((await gate.get('/ready')).outcome, '503 unavailable');
  await alter('reset all');
  t.equal((await gate.get('/ready')).outcome, '200');
});

t.test("service goes on when a column's type changes under a prepared plan", async (t) => {
  const gate = await openGate(t, { DATABASE_POOL_SIZE: '2' });
  const user = await signUp(gate);
  const calls = () =>
    inParallel(4, (n) =>
      n % 2 ? gate.get('/me', user.access) : gate.post('/refresh', { refresh_token: user.refresh }),
    );
  await calls();
  await gate.sql('alter table stepgate.accounts alter username type varchar(999)');
  t.match(Object.keys(tally(await calls())).join(), /^((200|503 unavailable),?)+$/);
  t.strictSame(tally(await calls()), { 200: 4 });
});

t.test('a command that only reads writes nothing', async (t) => {
  const read = async (env) => {
    t.match(
      (await runImport(t, env, [HEADER, `bob,${HASH},,f`], '--dry-run')).stdout,
      /^Would import: 1/,
    );
    if (!env.DATABASE_URL) return;
    for (const args of [['export'], ['keys', 'list']])
      t.equal((await stepgate(t, args, env)).status, 0);
  };
  const DATABASE_URL = await newDatabase(t);
  await read({ DATABASE_URL, SECRET_KEY: 'x'.repeat(32) });
  t.strictSame(
    await query(DATABASE_URL, `select from pg_namespace where nspname = 'stepgate'`),
    [],
  );

  await openGate(t, { DATABASE_URL });
  const before = await dump(DATABASE_URL);
  await read({ DATABASE_URL, SECRET_KEY: `${'x'.repeat(32)},${SECRET_KEY}` });
  t.equal(await dump(DATABASE_URL), before, 'nor does it rewrap the keys');

  const DATA_DIR = join(newFolder(t), 'data');
  await read({ DATA_DIR });
  t.notOk(existsSync(DATA_DIR));
});
