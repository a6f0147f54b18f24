import { decodeJwt } from 'jose';
import { createServer } from 'node:http';
import { createGuard } from 'stepgate/guard/fetch';
import t from 'tap';
import { createRevoked } from '#src/sdk/guard/revoked.js';
import { withResolvers } from '../support/client.ts';
import { ADMIN_TOKEN, inParallel, openGate, SERVICE_TOKEN, tally } from '../support/gate.ts';
import { openGuarded, served } from '../support/guarded.ts';
import { openListeningGate } from '../support/listen.ts';
import { eventually } from '../support/postgres.js';
import { revocationsArrive } from '../support/revocations.ts';
import { openGateWithUpkeep } from '../support/upkeep.ts';
import { addTotp, logIn, ok, signUp } from '../support/users.ts';

const following = (t, gate, options) =>
  openGuarded(t, 'fetch', gate, { serviceToken: SERVICE_TOKEN, ...options });
const page = (gate, cursor) =>
  ok(gate.get(`/revocations${cursor ? `?cursor=${cursor}` : ''}`, SERVICE_TOKEN));

t.test(
  'every ending reaches a guard within 2 seconds, from either instance and in any order of commits',
  async (t) => {
    const gate = await openListeningGate(t, { SERVICE_TOKEN });
    await revocationsArrive(t, [gate, await gate.twin()], gate.env.DATABASE_URL);
  },
);

t.test('a guard polls by itself, and makes no call for a request', async (t) => {
  const gate = await openListeningGate(t, { SERVICE_TOKEN });
  const api = await following(t, gate);
  const first = await addTotp(gate, await signUp(gate));
  t.strictSame(tally(await inParallel(100, () => api.get('/user', first.access))), { 200: 100 });
  t.ok(gate.log.filter((line) => line.includes('/revocations')).length < 50);

  const other = await logIn(gate, await addTotp(gate, first));
  await ok(gate.delete(`/factors/${first.factorId}`, other.access));
  await t.resolves(
    eventually(async () => (await api.get('/user', first.access)).status === 401, 20),
    'a removed factor',
  );
});

t.test(
  'a session that makes room for the 101st is listed, until its tokens have expired',
  async (t) => {
    const gate = await openGateWithUpkeep(t, { SERVICE_TOKEN });
    const user = await signUp(gate);
    await gate.sql(`insert into stepgate.sessions (id, account_id, use_cookie, amr, acr, remembered_device, address, created_at, last_used_at, expires_at)
    select gen_random_uuid(), account_id, use_cookie, amr, acr, false, address, created_at, last_used_at, expires_at from stepgate.sessions, generate_series(1, 99)`);
    await logIn(gate, user);
    gate.clock.advance(600);
    t.strictSame(
      (await page(gate)).revocations.map(({ sid }) => sid),
      [decodeJwt(user.access).sid],
    );
    gate.clock.advance(60);
    t.strictSame((await page(gate)).revocations, []);
    await eventually(
      async () => (
        gate.upkeep(),
        (await gate.sql('select from stepgate.revocations')).length === 0
      ),
      10,
    );
  },
);

t.test(
  '100,000 sessions ended at once come in bounded pages, and a new guard knows all before it answers',
  async (t) => {
    const gate = await openListeningGate(t, { SERVICE_TOKEN });
    const user = await signUp(gate);
    let { cursor } = await page(gate);
    await gate.sql(
      `insert into stepgate.revocations (id, expires_at) select gen_random_uuid(), now() + '10 min' from generate_series(1, 100000)`,
    );
    await ok(gate.post('/logout', {}, user.access));
    t.equal(
      (await (await following(t, gate)).get('/user', user.access)).outcome,
      '401 invalid_token',
    );

    const sizes = [];
    for (let answer = { more: true }; answer.more; cursor = answer.cursor)
      sizes.push((answer = await page(gate, cursor)).revocations.length);
    t.strictSame(sizes, [...Array(20).fill(5000), 1]);
    t.strictSame((await page(gate, cursor)).revocations, []);

    const restarted = await page(gate, cursor.replace(/^\d+/, '1'));
    t.equal(
      (await page(gate, restarted.cursor)).revocations.length,
      5000,
      "another server's cursor starts again",
    );
    t.equal(
      (await gate.get('/revocations?cursor=1~x', SERVICE_TOKEN)).outcome,
      '400 invalid_request',
    );
  },
);

t.test(
  'a full list gives way to refusing every earlier token, and expired entries make room',
  async (t) => {
    const revoked = createRevoked(2);
    const ended = (exp, ...sids) => sids.map((sid) => ({ sid, exp }));
    revoked.add(ended(100, 'a', 'b'), 0);
    revoked.add(ended(900, 'c', 'd'), 100);
    t.strictSame(
      ['c', 'live'].map((sid) => revoked.has({ sid, iat: 50 })),
      [true, false],
    );
    revoked.add(ended(900, 'e'), 110);
    t.strictSame(
      [110, 111].map((iat) => revoked.has({ sid: 'live', iat })),
      [true, false],
    );
  },
);

t.test(
  'after 30 seconds without the list a guard answers 503, or goes on offline if told to',
  async (t) => {
    const gate = await openListeningGate(t, { SERVICE_TOKEN });
    const apis = [await following(t, gate), await following(t, gate, { whenStale: 'allow' })];
    const [user, gone] = [await signUp(gate), await signUp(gate)];
    await ok(gate.post('/logout', {}, gone.access));
    const outcomes = ({ access }) =>
      Promise.all(apis.map(async (api) => (await api.get('/user', access)).outcome));
    t.strictSame(await outcomes(user), ['200', '200']);

    const wrong = await following(t, gate, { serviceToken: ADMIN_TOKEN });
    t.equal((await wrong.get('/user', user.access)).outcome, '503 unavailable');
    t.match(wrong.errors, [{ message: /must be Stepgate's SERVICE_TOKEN/ }]);

    await gate.app.close();
    gate.clock.advance(30);
    t.strictSame(await outcomes(user), ['200', '200']);
    gate.clock.advance(1);
    t.strictSame(await outcomes(user), ['503 unavailable', '200']);
    t.strictSame(await outcomes(gone), Array(2).fill('401 invalid_token'));
    await (await gate.twin()).app.listen({ port: Number(gate.env.PORT), host: '127.0.0.1' });
    await t.resolves(eventually(() => ok(apis[0].get('/user', user.access)), 20));
  },
);

t.test('without SERVICE_TOKEN nothing is listed or stored', async (t) => {
  const gate = await openGate(t);
  await ok(gate.post('/logout', {}, (await signUp(gate)).access));
  t.equal((await gate.get('/revocations', SERVICE_TOKEN)).outcome, '404 not_found');
  t.strictSame(await gate.sql('select from stepgate.revocations'), []);
  await t.rejects(gate.twin({ SERVICE_TOKEN: ADMIN_TOKEN }), /must differ/);
});

t.test(
  'after a suspension that killed its poll, a guard asks again before it answers',
  async (t) => {
    const gate = await openListeningGate(t, { SERVICE_TOKEN });
    let hold;
    const proxy = createServer((request, response) =>
      hold ? hold.resolve(response) : gate.app.routing(request, response),
    );
    const guard = createGuard({
      issuer: gate.url,
      url: (await served(t, proxy.listen(0, '127.0.0.1'))).url,
      serviceToken: SERVICE_TOKEN,
      clock: gate.clock,
      onError() {},
    });
    t.teardown(guard.close);
    const { access } = await signUp(gate);
    const check = () =>
      guard.check(new Request(gate.url, { headers: { authorization: `Bearer ${access}` } }));
    t.ok((await check()).auth);

    const held = await (hold = withResolvers()).promise;
    hold = undefined;
    await ok(gate.post('/logout', {}, access));
    gate.clock.advance(10);
    const verdict = check();
    held.destroy();
    t.equal((await verdict).refusal?.status, 401);
  },
);
