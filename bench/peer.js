// Stepgate against Better Auth, driven the same way.
import { query } from '../test/support/postgres.js';
import { startBetterAuth } from './support/better-auth.js';
import { hashAlone } from './support/hashes.js';
import { clients, cycle, medians, p99, rate, report } from './support/measure.js';
import { importAccounts, settings, startStepgate } from './support/stepgate.js';

const ACCOUNTS = 10_000;
const SESSIONS = 1000;

export async function run({ newDatabase }) {
  const [env, peerUrl] = [settings(await newDatabase()), await newDatabase()];
  for (const kind of ['bcrypt', 'argon2id']) await importAccounts(env, kind, ACCOUNTS);
  const ours = await prepare(
    await startStepgate(env, 'bcrypt'),
    await startStepgate(env, 'argon2id'),
  );
  const theirs = await prepare(
    await startBetterAuth(peerUrl, 'scrypt', ACCOUNTS),
    await startBetterAuth(peerUrl, 'argon2id', ACCOUNTS),
  );
  for (const url of [env.DATABASE_URL, peerUrl]) await query(url, 'vacuum analyze');

  const reads = await medians(3, {
    me: (seconds) => rate(seconds, ours.me),
    verify: (seconds) => rate(seconds, () => ours.plain.verify(ours.session())),
    theirs: (seconds) => rate(seconds, theirs.me),
  });
  report('GET /me vs get-session', '/s', reads.me, reads.theirs, { min: 10 });
  report('GET /verify vs get-session', '/s', reads.verify, reads.theirs, { min: 15 });

  const argon2 = await medians(4, {
    ours: (seconds) => rate(seconds, () => ours.argon2.logIn(ours.account())),
    theirs: (seconds) => rate(seconds, () => theirs.argon2.logIn(theirs.account())),
    alone: (seconds) => hashAlone('argon2id', seconds / 2),
  });
  report('Two-step login, both on argon2id', '/s', argon2.ours, argon2.theirs, { min: 2 });
  report('Two-step login on argon2id vs the hash alone', '/s', argon2.ours, argon2.alone);

  const bcrypt = await medians(4, {
    ours: (seconds) => rate(seconds, ours.logIn),
    alone: (seconds) => hashAlone('bcrypt', seconds),
  });
  report('Two-step login on bcryptjs vs the hash alone', '/s', bcrypt.ours, bcrypt.alone, {
    min: 0.85,
  });

  const busy = (product) => async (seconds) =>
    (await Promise.all([p99(seconds, product.me), rate(seconds, product.logIn)]))[0];
  const latency = await medians(4, { ours: busy(ours), theirs: busy(theirs) });
  report('p99 of GET /me while 32 clients log in', 'ms', latency.ours, latency.theirs, {
    max: 0.1,
  });

  report('Peak memory, on defaults', 'MB', ours.plain.memory(), theirs.plain.memory(), {
    max: 0.7,
  });
  report('Peak memory, on argon2id', 'MB', ours.argon2.memory(), theirs.argon2.memory());
}

/** A product runs twice on one database: on its default hash, and on argon2id. */
async function prepare(plain, argon2) {
  const account = cycle([...Array(ACCOUNTS).keys()]);
  const sessions = [];
  await clients(
    () => sessions.length < SESSIONS,
    async () => sessions.push(await argon2.logIn(account())),
  );
  const session = cycle(sessions);
  return {
    plain,
    argon2,
    account,
    session,
    me: () => plain.me(session()),
    logIn: () => plain.logIn(account()),
  };
}
