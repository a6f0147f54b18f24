// Runs tap against TEST_DATABASE_URL, or else against a throwaway PostgreSQL server.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { startPostgres } from './support/postgres.js';

const postgres = process.env.TEST_DATABASE_URL
  ? undefined
  : await startPostgres({ fsync: 'off', max_connections: 500 });
const env = { ...process.env, TEST_DATABASE_URL: postgres?.url ?? process.env.TEST_DATABASE_URL };
const tap = fileURLToPath(new URL('../node_modules/tap/dist/esm/run.mjs', import.meta.url));
const child = spawn(process.execPath, [tap, ...process.argv.slice(2)], { env, stdio: 'inherit' });
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => child.kill(signal));

const [status] = await once(child, 'exit');
await postgres?.remove();
process.exitCode = status ?? 1;
