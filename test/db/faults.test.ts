import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { SECRET_KEY } from '../support/database.ts';
import { inParallel, tally, verbs } from '../support/gate.ts';
import { eventually, query, startPostgres } from '../support/postgres.js';
import { serveAt } from '../support/process.ts';
import { challengeFor, codeAt, ok, signUp, signUpWith2fa } from '../support/users.ts';

// A server of its own, since it is crashed and frozen.
const postgres = await startPostgres({ fsync: 'on' });
t.teardown(() => postgres.remove());
const env = {
  DATABASE_URL: postgres.url,
  SECRET_KEY,
  PASSWORD_HASH: 'argon2id',
  PUBLIC_URL: 'http://localhost',
};
// Codes are sent again at the end, and must then be refused as used, not as expired.
const now = new Date('2026-01-01T12:00:00Z');
const start = (settings) => serveAt(t, now, settings);
const servers = [await start(env), await start(env)];
const ready = () =>
  eventually(async () => (await Promise.all(servers.map((each) => ok(each.get('/ready'))))).length);

t.test('kill -9 and a Postgres crash under load lose nothing that was acknowledged', async (t) => {
  const seen = new Set();
  let turn = 0;
  const balancer = {
    clock: () => now,
    ...verbs(async (...request) => {
      const answer = await servers[turn++ % 2].call(...request);
      seen.add(answer.outcome);
      return answer;
    }),
  };

  const acked = { signups: [], enrollments: [], codes: [], logouts: [] };
  async function life() {
    const user = await signUp(balancer);
    acked.signups.push(user.id);
    const { id, secret } = await ok(balancer.post('/factors/totp', {}, user.access));
    const first = { code: codeAt(secret, now) };
    const { recovery_codes } = await ok(
      balancer.post(`/factors/${id}/confirm`, first, user.access),
    );
    acked.enrollments.push(id);
    for (const answer of [{ code: codeAt(secret, now, 1) }, { recovery_code: recovery_codes[0] }]) {
      const login = await ok(
        balancer.post('/challenge/totp', answer, await challengeFor(balancer, user)),
      );
      acked.codes.push({ user, answer });
      await ok(balancer.post('/logout', {}, login.access_token));
      acked.logouts.push(login);
    }
  }

  let running = true;
  const load = inParallel(6, async () => {
    while (running) await life().catch(() => sleep(750));
  });
  const progress = (goal = acked.logouts.length + 8) =>
    eventually(() => acked.logouts.length >= goal);
  try {
    await progress();
    await servers[0].run.stop('SIGKILL');
    servers[0] = await start(servers[0].env);
    await progress();
    await postgres.crash();
    await eventually(() => seen.has('503 unavailable'));
    await postgres.start();
    await progress();
  } finally {
    running = false;
    await load;
  }
  t.strictSame([...seen].sort(), ['200', '201', '204', '503 unavailable']);

  const count = async (from, ids) =>
    (await query(postgres.url, `select from stepgate.${from} id = any($1)`, [ids])).length;
  t.equal(await count('accounts where', acked.signups), acked.signups.length);
  t.equal(
    await count('factors where pending_for is null and', acked.enrollments),
    acked.enrollments.length,
  );
  const revived = [];
  for (const { access_token, refresh_token } of acked.logouts) {
    revived.push(
      await balancer.get('/me', access_token),
      await balancer.post('/refresh', { refresh_token }),
    );
  }
  t.strictSame(tally(revived), { '401 invalid_token': revived.length });
  const respent = [];
  for (const { user, answer } of acked.codes) {
    respent.push(
      await balancer.post('/challenge/totp', answer, await challengeFor(balancer, user)),
    );
  }
  t.strictSame(tally(respent), { '422 code_already_used': respent.length });
});

for (const [name, fail, mend] of [
  ['is down', () => postgres.crash(), () => postgres.start()],
  ['hangs', () => postgres.freeze(), () => postgres.thaw()],
]) {
  t.test(`while Postgres ${name} callers get 503, never 401, and service returns`, async (t) => {
    await ready();
    const [server] = servers;
    const user = await signUpWith2fa(server);
    const challenge = await challengeFor(server, user);
    const calls = [
      () => server.get('/me', user.access),
      () => server.get('/verify', user.access),
      () => server.get('/ready'),
      () => server.post('/login', user.credentials),
      () => server.post('/refresh', { refresh_token: user.refresh }),
      () => server.post('/challenge/totp', { recovery_code: user.recoveryCodes[0] }, challenge),
    ];
    await fail();
    const answers = await inParallel(60, (index) => calls[index % calls.length]());
    t.equal((await server.get('/health')).outcome, '200');
    await mend();
    t.strictSame(tally(answers), { '503 unavailable': 60 });
    await ready();
    t.strictSame(tally(await Promise.all(calls.map((call) => call()))), { 200: calls.length });
  });
}
