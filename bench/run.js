// Runs the named parts, or all of them, against one throwaway PostgreSQL with fsync on.
import { spawnSync } from 'node:child_process';
import { cpus, totalmem } from 'node:os';
import { query, startPostgres } from '../test/support/postgres.js';
import { cleanUp } from './support/process.js';

const PARTS = [
  'peer',
  'features',
  'start',
  'reads',
  'renders',
  'cost',
  'scale',
  'imports',
  'limits',
  'mail-timing',
  'login-timing',
  'release',
];
const parts = process.argv.length > 2 ? process.argv.slice(2) : PARTS;
if (!parts.every((part) => PARTS.includes(part))) {
  console.error(`Usage: npm run bench -- [${PARTS.join('] [')}]`);
  process.exit(2);
}
if (spawnSync('wrk', ['--version']).error) {
  console.error('The benchmark needs wrk on the PATH. Run `apt-get install wrk`.');
  process.exit(2);
}

const postgres = await startPostgres({
  fsync: 'on',
  shared_buffers: '2GB',
  max_wal_size: '8GB',
  max_connections: 300,
});
const stop = () => cleanUp().then(() => postgres.remove());
process.once('SIGINT', () => stop().then(() => process.exit(130)));

let databases = 0;
async function newDatabase() {
  const name = `bench${databases++}`;
  await query(postgres.url, `create database ${name}`);
  return new URL(name, postgres.url).href;
}

try {
  const [{ server_version }] = await query(postgres.url, 'show server_version');
  const machine = `${cpus().length} cores (${cpus()[0].model}), ${Math.round(totalmem() / 2 ** 30)} GiB`;
  console.log(`${machine}, Node ${process.version}, PostgreSQL ${server_version}`);
  for (const part of parts) {
    console.log(`\n## ${part}`);
    const started = performance.now();
    await (await import(`./${part}.js`)).run({ postgres, newDatabase });
    await cleanUp();
    console.log(`This part took ${((performance.now() - started) / 60_000).toFixed(1)} minutes.`);
  }
} finally {
  await stop();
}
