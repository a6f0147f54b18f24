import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import pg from 'pg';
import { onPglite, PGLITE, Skip } from '../runner/skip.js';
import { freePort } from './ports.js';
import { findPostgresPrograms, OLDEST } from './postgres-programs.js';

/** PostgreSQL and its relatives refuse to run as root. */
export const unprivileged = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : {};

/** Polls until `attempt` resolves to something truthy. */
export async function eventually(attempt, seconds = 60, everyMs = 50) {
  const deadline = Date.now() + seconds * 1000;
  for (;;) {
    try {
      const result = await attempt();
      if (result) return result;
      throw new Error(`Still not true after ${seconds} s: ${attempt}`);
    } catch (error) {
      if (error instanceof Skip || Date.now() > deadline) throw error;
    }
    await sleep(everyMs);
  }
}

/** PGlite accepts these statements, but they prove nothing there, so a test that sends one is skipped. */
const SERVER_ONLY =
  /pg_stat_|pg_locks|pg_(terminate|cancel)_backend|\b(create|alter) (database|role|user|system)\b/i;

const pools = new Map();

/** A connection is kept for a while, since a new one costs far more than most queries. */
export async function query(url, text, values) {
  if (onPglite && (url === PGLITE || SERVER_ONLY.test(text))) {
    throw new Skip('needs a PostgreSQL server, because it manages backends, databases or roles');
  }
  if (!pools.has(url)) {
    const options = { connectionString: url, idleTimeoutMillis: 10_000, allowExitOnIdle: true };
    const pool = new pg.Pool(options).on('error', () => {});
    pools.set(
      url,
      pool.on('connect', (client) => client.on('error', () => {})),
    );
  }
  return (await pools.get(url).query(text, values)).rows;
}

/** Runs the installed PostgreSQL on a new folder and a free port. Without one, the test is skipped. */
export async function startPostgres(settings = { fsync: 'off' }, parentFolder = tmpdir()) {
  const bin = !onPglite && findPostgresPrograms();
  if (!bin) {
    throw new Skip(
      `needs initdb and postgres, version ${OLDEST} or later, on the PATH or from Debian's package postgresql`,
    );
  }
  const data = mkdtempSync(join(parentFolder, 'stepgate-postgres-'));
  const options = { ...unprivileged, cwd: data, env: { LC_ALL: 'C' } };
  if (unprivileged.uid) chownSync(data, unprivileged.uid, unprivileged.gid);
  const initdb = ['-D', data, '-U', 'postgres', '-E', 'UTF8', '-A', 'trust', '--no-sync'];
  await promisify(execFile)(join(bin, 'initdb'), initdb, options);

  const port = await freePort();
  const url = `postgres://postgres@127.0.0.1:${port}/postgres`;
  const all = { port, listen_addresses: '127.0.0.1', unix_socket_directories: '', ...settings };
  const flags = Object.entries(all).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
  let server;

  async function start() {
    server = spawn(join(bin, 'postgres'), ['-D', data, ...flags], { ...options, stdio: 'ignore' });
    await eventually(() => query(url, 'select 1'));
  }

  /** SIGQUIT is a crash as far as the data goes: the next start replays the log. */
  async function crash() {
    if (server.kill('SIGQUIT')) await once(server, 'exit');
  }

  let frozen = [];

  /** Connections stay open and new ones are accepted, but nothing answers. */
  async function freeze() {
    frozen = [
      server.pid,
      ...(await query(url, 'select pid from pg_stat_activity where pid <> pg_backend_pid()')).map(
        ({ pid }) => pid,
      ),
    ];
    signal(frozen, 'SIGSTOP');
  }

  const thaw = () => signal(frozen.splice(0), 'SIGCONT');

  await start();
  return {
    url,
    start,
    crash,
    freeze,
    thaw,
    async remove() {
      thaw();
      await crash();
      rmSync(data, { recursive: true, force: true });
    },
  };
}

function signal(pids, name) {
  for (const pid of pids) {
    try {
      process.kill(pid, name);
    } catch {
      // That backend has ended meanwhile.
    }
  }
}
