import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { newFolder } from './database.ts';
import { freePort } from './ports.js';
import { eventually, query, unprivileged } from './postgres.js';
import { launch } from './process.ts';

/** The URL of this database through a PgBouncer in transaction mode. */
export async function throughPgBouncer(t, url) {
  const { hostname, port: direct, pathname, username, password } = new URL(url);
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
default_pool_size = 3
server_reset_query_always = 1
`,
  );
  launch(t, ['pgbouncer', 'pgbouncer.ini'], {}, { cwd: folder, ...unprivileged });
  const pooled = `postgres://any@127.0.0.1:${port}/app`;
  await eventually(() => query(pooled, 'select 1'), 10);
  return pooled;
}
