import { randomUUID } from 'node:crypto';
import { decodeJwt } from 'jose';
import t from 'tap';
import { dump } from '../support/database.ts';
import { ADMIN_TOKEN, openGate } from '../support/gate.ts';
import { stepgate } from '../support/process.ts';
import { runImport } from '../support/transfer.ts';
import {
  challengeFor,
  logIn,
  ok,
  PASSWORD,
  signUp,
  signUpWith2fa,
  stepUp,
  wrongCode,
} from '../support/users.ts';

const gate = await openGate(t);
const admin = ({ id }, body) => gate.patch(`/admin/accounts/${id}`, body, ADMIN_TOKEN);
const types = async ({ id }) =>
  (await ok(gate.get(`/admin/events?account_id=${id}`, ADMIN_TOKEN))).events.map(
    ({ type }) => type,
  );

t.test('a user renames the account and a factor, and a retry changes nothing more', async (t) => {
  const [user, neighbour] = [await signUpWith2fa(gate), await signUpWith2fa(gate, 'Neighbour')];
  for (let retry = 0; retry < 2; retry++) {
    t.has(await ok(gate.patch('/me', { username: ' Zoë ' }, user.access)), { username: 'Zoë' });
    t.has(await ok(gate.patch(`/factors/${user.factorId}`, { name: '古い電話' }, user.access)), {
      name: '古い電話',
      type: 'totp',
    });
  }
  t.strictSame((await types(user)).slice(0, 3), [
    'factor_renamed',
    'username_changed',
    'factor_added',
  ]);
  t.equal((await gate.post('/login', user.credentials)).status, 401);
  t.equal((await gate.post('/login', { username: 'zoë', password: PASSWORD })).status, 200);
  t.equal(
    (await gate.patch('/me', { username: 'NEIGHBOUR' }, user.access)).outcome,
    '409 username_taken',
  );
  t.equal(
    (await gate.patch(`/factors/${neighbour.factorId}`, { name: 'x' }, user.access)).outcome,
    '404 not_found',
  );
  t.has((await gate.patch('/me', { username: 'x', claims: { admin: true } }, user.access)).body, {
    field: 'claims',
  });
});

t.test('claims stand in every later access token, and reserved ones are refused', async (t) => {
  const user = await signUp(gate);
  await ok(admin(user, { claims: { old: 1 } }));
  const claims = { tenant_id: '株式会社', plan: { seats: 5 }, kid: 'x', alg: 'none' };
  t.strictSame((await ok(admin(user, { claims }))).claims, claims);
  const tokens = [
    (await logIn(gate, user)).access,
    (await stepUp(gate, user)).access_token,
    (await ok(gate.post('/refresh', { refresh_token: user.refresh }))).access_token,
  ];
  for (const token of tokens) {
    t.has(decodeJwt(token), { ...claims, old: undefined, sub: user.id });
    t.strictSame((await ok(gate.get('/me', token))).claims, claims);
  }
  const own = Object.keys(decodeJwt(user.access));
  for (const name of [...own, 'nbf', 'cnf', 'remembered_device'])
    t.has(
      (await admin(user, { claims: { [name]: 1 } })).body,
      { status: 400, field: 'claims' },
      name,
    );
  for (const bad of ['x'.repeat(1017), '\0', 2 ** 53])
    t.equal((await admin(user, { claims: { a: bad } })).status, 400);
  t.equal((await admin(user, { claims: { a: 'x'.repeat(1016) } })).status, 200);
  t.equal(
    (await gate.post('/admin/accounts', { username: 'c', claims: { sub: 'x' } }, ADMIN_TOKEN))
      .status,
    400,
  );
});

t.test('the operator sets, finds and removes an address, all or nothing', async (t) => {
  const [user, rival] = [await signUp(gate, 'old@example.com'), await signUp(gate, 'rival')];
  await ok(admin(user, { email: 'old@example.com' }));
  t.has(await ok(admin(user, { email: 'New@example.com' })), { username: 'New@example.com' });
  t.equal(
    (await admin(rival, { email: 'new@EXAMPLE.com', username: 'changed' })).outcome,
    '409 email_taken',
  );
  t.strictSame(await types(rival), ['account_created']);
  t.has((await ok(gate.get('/admin/accounts?email=new@example.com', ADMIN_TOKEN))).accounts, [
    { id: user.id },
  ]);
  t.has(await ok(gate.post(`/admin/accounts/${user.id}/password-reset`, {}, ADMIN_TOKEN)), {
    username: 'New@example.com',
    email: 'New@example.com',
  });
  t.has(await ok(admin(user, { email: null, username: null })), {
    email: null,
    username: 'New@example.com',
  });
});

t.test('the operator sees factors and waits', async (t) => {
  const user = await signUpWith2fa(gate);
  const read = () => ok(gate.get(`/admin/accounts/${user.id}`, ADMIN_TOKEN));
  const token = await challengeFor(gate, user);
  for (let n = 0; n < 5; n++)
    await gate.post(
      '/challenge/totp',
      { code: wrongCode(gate, user) },
      { token, from: '203.0.113.1' },
    );
  const { factors, waits } = await read();
  t.strictSame(factors, (await ok(gate.get('/factors', user.access))).factors);
  t.strictSame(waits, [
    {
      kind: 'totp',
      failures: 5,
      locked: false,
      until: new Date(gate.clock().getTime() + 30_000).toISOString(),
    },
  ]);
  gate.clock.advance(30);
  t.strictSame((await read()).waits, []);
});

t.test('events of one type are all found, however far apart they lie', async (t) => {
  const user = await signUp(gate);
  for (let round = 0; round < 3; round++) {
    await ok(gate.put(`/admin/accounts/${user.id}/roles`, { roles: [`r${round}`] }, ADMIN_TOKEN));
    await gate.sql(
      `select setval('stepgate.events_seq_seq', nextval('stepgate.events_seq_seq') + 199998 + ${round})`,
    );
    await signUp(gate);
  }
  const found = [];
  for (let cursor = ''; cursor !== null;) {
    const page = await ok(
      gate.get(`/admin/events?type=roles_changed${cursor && `&cursor=${cursor}`}`, ADMIN_TOKEN),
    );
    found.push(...page.events.map(({ data }) => data.to[0]));
    cursor = page.next_cursor;
  }
  t.strictSame(found, ['r2', 'r1', 'r0']);
  t.equal(
    (await ok(gate.get(`/admin/events?type=account_created&account_id=${user.id}`, ADMIN_TOKEN)))
      .events.length,
    1,
  );
  t.has((await gate.get('/admin/events?type=nope', ADMIN_TOKEN)).body, {
    status: 400,
    field: 'type',
  });
});

t.test('an export carries addresses, claims and the lack of a password', async (t) => {
  const [source, target] = [await openGate(t), await openGate(t)];
  const request = { username: 'invited', email: 'I@example.com', claims: { tenant_id: 7 } };
  const invited = await ok(source.post('/admin/accounts', request, ADMIN_TOKEN));
  await signUp(source);
  const { stdout } = await stepgate(t, ['export'], source.env);
  t.strictSame(stdout.match(/"stepgate":\d/g), ['"stepgate":2', '"stepgate":1']);
  t.match((await runImport(t, target.env, stdout)).stdout, /^Imported: 2/);
  t.strictSame(await ok(target.get(`/admin/accounts/${invited.id}`, ADMIN_TOKEN)), invited);
  for (const { env } of [source, target])
    t.match((await runImport(t, env, stdout)).stdout, /Already there: 2/);

  const line = (changes) => JSON.stringify({ ...JSON.parse(stdout.split('\n')[0]), ...changes });
  const copy = (changes) => line({ id: randomUUID(), username: randomUUID(), ...changes });
  t.match((await runImport(t, source.env, line({ claims: { tenant_id: 8 } }))).stderr, /differs/);
  const { stderr } = await runImport(t, target.env, [
    copy(),
    copy({ email: 'x' }),
    copy({ email: 'b@example.com', claims: { sub: 1 } }),
  ]);
  for (const fault of [
    /line 1: .*address of another/,
    /line 2: email must/,
    /line 3: claims must not have sub/,
  ])
    t.match(stderr, fault);
});

t.test('the events of a deleted account no longer hold its names, address or claims', async (t) => {
  const gate = await openGate(t);
  const { id } = await signUp(gate, 'first-name');
  const edits = {
    username: 'second-name',
    email: 'name@example.com',
    claims: { team: 'third-name' },
  };
  await ok(gate.patch(`/admin/accounts/${id}`, edits, ADMIN_TOKEN));
  t.match(await dump(gate.env.DATABASE_URL), 'first-name');
  await ok(gate.delete(`/admin/accounts/${id}`, ADMIN_TOKEN));
  t.notMatch(await dump(gate.env.DATABASE_URL), /-name|name@/);
});

t.test('no claim that Stepgate puts in a token can be set by the operator', async (t) => {
  const gate = await openGate(t);
  const user = await signUp(gate);
  await ok(gate.put(`/admin/accounts/${user.id}/roles`, { roles: ['changed'] }, ADMIN_TOKEN));
  for (const name of Object.keys(decodeJwt((await logIn(gate, user)).access))) {
    t.equal(
      (await gate.patch(`/admin/accounts/${user.id}`, { claims: { [name]: 1 } }, ADMIN_TOKEN))
        .outcome,
      '400 invalid_request',
      name,
    );
  }
});
