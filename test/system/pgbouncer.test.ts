import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { newDatabase, newFolder, SECRET_KEY } from '../support/database.ts';
import { inParallel } from '../support/gate.ts';
import { eventually, freePort, query, unprivileged } from '../support/postgres.js';
import { launch, serve, stepgate } from '../support/process.ts';
import { walkThrough } from '../support/readme.ts';
import { HASH, HEADER, runImport } from '../support/transfer.ts';
import { ok, signUpWith2fa } from '../support/users.ts';

t.test('everything works through PgBouncer in transaction mode', async (t) => {
  const { hostname, port: direct, pathname, username, password } = new URL(await newDatabase(t));
  const [folder, port] = [newFolder(t), await freePort()];
  chmodSync(folder, 0o755);
  // The session is wiped after every transaction, so anything that relies on one fails.
  writeFileSync(
    join(folder, 'pgbouncer.ini'),
    `[databases]
app = host=${hostname} port=${direct || 5432} dbname=${pathname.slice(1)} user=${username} password=${password || 'none'}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 2
server_reset_query_always = 1
`,
  );
  launch(t, ['pgbouncer', 'pgbouncer.ini'], {}, { cwd: folder, ...unprivileged });
  const env = { DATABASE_URL: `postgres://any@127.0.0.1:${port}/app`, SECRET_KEY };
  await eventually(() => query(env.DATABASE_URL, 'select 1'), 10);

  const [first, second] = await inParallel(2, () => serve(t, env));
  await walkThrough(t, first.url);
  await inParallel(10, async () => ok(second.get('/me', (await signUpWith2fa(second)).access)));
  t.match((await runImport(t, env, [HEADER, `bob,${HASH},,f`])).stdout, /^Imported: 1/);
  t.match((await stepgate(t, ['export'], env)).stderr, /^Exported 12/);
  t.equal((await stepgate(t, ['keys', 'rotate'], env)).status, 0);
});
