// Compares logins, session checks and memory use with Better Auth under the same load.
import { setTimeout as sleep } from 'node:timers/promises';
import { atDistance } from '../test/support/distance.js';
import { query } from '../test/support/postgres.js';
import { startBetterAuth } from './support/better-auth.js';
import { mainThreadTime, startPostgresTimer } from './support/cpu.js';
import { hashAlone } from './support/hashes.js';
import { cycle, latency, medians, p99, rate, report, several, signIn } from './support/measure.js';
import { importAccounts, settings, startStepgate } from './support/stepgate.js';
import { reads } from './support/wrk.js';

const ACCOUNTS = 10_000;
const SESSIONS = 1000;
/** Long enough for V8 to run the full garbage collections of an idle process. */
const IDLE_SECONDS = 30;

export async function run({ newDatabase }) {
  const env = { ...settings(await newDatabase()), ACCESS_TOKEN_TTL: '3600' };
  for (const kind of ['bcrypt', 'argon2id']) await importAccounts(env, kind, ACCOUNTS);
  const ours = await prepare(env.DATABASE_URL, '/me', (DATABASE_URL) =>
    startStepgate({ ...env, DATABASE_URL }, 'argon2id'),
  );
  let totp;
  const theirs = await prepare(await newDatabase(), '/api/auth/get-session', async (url) => {
    const server = await startBetterAuth(url, 'argon2id', ACCOUNTS, { totp });
    totp = server.totp;
    return server;
  });
  /** `measurement` is called for each process of each side. */
  const both = (measurement) => ({
    ours: ours.servers.map((server) => measurement(ours, server)),
    theirs: theirs.servers.map((server) => measurement(theirs, server)),
  });

  const alone = (seconds) => hashAlone('argon2id', seconds / 2);
  const logins = await medians(3, { ...both(loginRate), alone });
  report('Two-step login, both on argon2id', '/s', logins.ours, logins.theirs, { min: 1.7 });
  report('Two-step login on argon2id vs the hash alone', '/s', logins.ours, logins.alone);

  const cpu = await medians(2, both(timeOutsideHash), 0);
  report('Processor time of that login outside the hash', 'ms', cpu.ours, cpu.theirs, {
    max: 0.35,
  });

  await sleep(IDLE_SECONDS * 1000);
  const mes = await medians(2, both(readRate));
  report('GET /me vs get-session, after logins and idling', '/s', mes.ours, mes.theirs, {
    min: 20,
  });

  const p99s = await medians(2, both(p99DuringLogins), 0);
  report('p99 of GET /me while 32 clients log in', 'ms', p99s.ours, p99s.theirs);
  report('Peak memory after all that, on argon2id', 'MB', peakMemory(ours), peakMemory(theirs), {
    max: 0.7,
  });

  const [ourFar, theirFar] = [await startFarAway(ours), await startFarAway(theirs)];
  const times = await medians(2, { ours: ourFar.time, theirs: theirFar.time });
  report('One login, with Postgres 2 ms away each way', 'ms', times.ours, times.theirs);
  report('Waits for Postgres in that login', '', await ourFar.waits(), await theirFar.waits());
  for (const { close } of [ourFar, theirFar]) close();

  const bcrypt = await medians(6, {
    ours: loginRate(ours, await startStepgate(env, 'bcrypt')),
    alone: (seconds) => hashAlone('bcrypt', seconds / 2),
  });
  report('Two-step login on bcryptjs vs the hash alone', '/s', bcrypt.ours, bcrypt.alone, {
    min: 0.85,
  });
}

/** Starts a side's processes on one database. Another process signs in the sessions for the reads. */
async function prepare(url, readPath, start) {
  const first = await start(url);
  const { sessions, logIn } = await signIn(first, ACCOUNTS, SESSIONS);
  first.child.kill();
  await query(url, 'vacuum analyze');
  return { url, readPath, start, sessions, logIn, servers: await several(() => start(url)) };
}

function loginRate({ logIn }, server) {
  return (seconds) => rate(seconds, () => logIn(server));
}

function readRate({ readPath, sessions }, server) {
  return reads(server, readPath, sessions);
}

/** Both servers hash on other threads, so this is the time of the main thread and of Postgres. */
function timeOutsideHash({ url, logIn }, server) {
  return async (seconds) => {
    const inPostgres = await startPostgresTimer(url);
    const before = mainThreadTime(server.child.pid);
    let done = 0;
    await rate(seconds, () => logIn(server).then(() => done++));
    return (mainThreadTime(server.child.pid) - before + (await inPostgres())) / done;
  };
}

function p99DuringLogins(side, server) {
  const session = cycle(side.sessions);
  return async (seconds) => {
    const probing = p99(seconds, () => server.me(session()));
    return (await Promise.all([probing, loginRate(side, server)(seconds)]))[0];
  };
}

function peakMemory({ servers }) {
  return servers.reduce((sum, server) => sum + server.memory(), 0) / servers.length;
}

/** Starts one more process, behind a link that delays its traffic to Postgres by 2 ms each way. */
async function startFarAway({ url, start, logIn }) {
  const link = await atDistance(url, 2);
  const server = await start(link.url);
  return {
    close: () => link.close(),
    time: (seconds) => latency(seconds, () => logIn(server)),
    async waits() {
      const before = link.waits;
      for (let count = 0; count < 20; count++) await logIn(server);
      return (link.waits - before) / 20;
    },
  };
}
