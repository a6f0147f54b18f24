import { randomUUID } from 'node:crypto';
import t from 'tap';
import { ADMIN_TOKEN, inParallel, openGate, tally } from '../support/gate.ts';
import { pauseAt } from '../support/locks.ts';
import { addPasskey, ORIGIN } from '../support/passkey.ts';
import { openReceiver } from '../support/receiver.ts';
import { eventually } from '../support/postgres.js';
import { approve, hire, send, sendWithProof, setRoles, STAFF_SETTINGS } from '../support/staff.ts';
import { logIn, ok, PASSWORD, signUp, signUpWith2fa } from '../support/users.ts';

const FORBIDDEN = '403 insufficient_scope';
const UNAPPROVED = '403 approval_required';

const gate = await openGate(t, {
  ...STAFF_SETTINGS,
  WEBAUTHN_ORIGINS: ORIGIN,
  CORS_ORIGINS: ORIGIN,
  REQUIRE_PASSKEY_ROLES: 'treasurer',
});

const act = (method, { id }, path = '', body) => ({
  method,
  url: `/admin/accounts/${id}${path}`,
  body,
});
const create = (body, query = '') => ({ method: 'POST', url: `/admin/accounts${query}`, body });

t.test('a staff role turns the admin API on without ADMIN_TOKEN', async (t) => {
  const agent = await hire(gate, 'helpdesk');
  const withoutToken = await gate.twin({ ADMIN_TOKEN: '', ADMIN_ROLE: '' });
  t.equal((await withoutToken.get('/admin/accounts', agent.access)).outcome, '200');
  t.equal((await withoutToken.get('/admin/accounts', ADMIN_TOKEN)).outcome, '401 invalid_token');
  const withoutStaff = await gate.twin({ ADMIN_ROLE: '', SUPPORT_ROLE: '' });
  t.equal((await withoutStaff.get('/admin/accounts', agent.access)).outcome, FORBIDDEN);
});

t.test('the role is read from the database on each request', async (t) => {
  const admin = await logIn(gate, await hire(gate, 'boss'));
  t.equal((await gate.get('/admin/accounts', admin.access)).outcome, '200');
  await setRoles(gate, admin, []);
  t.equal((await gate.get('/admin/accounts', admin.access)).outcome, FORBIDDEN);
});

t.test('a role whose factor is missing grants nothing, but protects from support', async (t) => {
  const recruit = await signUp(gate);
  await setRoles(gate, recruit, ['boss']);
  t.equal((await gate.get('/admin/accounts', recruit.access)).outcome, FORBIDDEN);
  const agent = await hire(gate, 'helpdesk');
  t.equal((await send(gate, agent, act('DELETE', recruit, '/lock'))).outcome, FORBIDDEN);
});

t.test("tokens and approvals must meet the staff member's required_acr", async (t) => {
  const admin = await addPasskey(gate, await hire(gate, 'boss'));
  const beforeRequirement = await gate.get('/admin/accounts', admin.access);
  t.equal(beforeRequirement.outcome, '200');
  await setRoles(gate, admin, ['boss', 'treasurer']);

  const withPasskey = async ({ challenge_token, options }) =>
    ok(
      gate.post('/challenge/webauthn', { credential: admin.passkey.get(options) }, challenge_token),
    );
  const withRecoveryCode = ({ challenge_token }) =>
    ok(gate.post('/challenge/totp', { recovery_code: admin.recoveryCodes.pop() }, challenge_token));
  const login = () => ok(gate.post('/login', admin.credentials));

  const weak = await gate.get(
    '/admin/accounts',
    (await withRecoveryCode(await login())).access_token,
  );
  t.has(weak.body, { code: 'insufficient_user_authentication', acr_values: 'phr' });

  admin.access = (await withPasskey(await login())).access_token;
  const request = act('POST', await signUp(gate), '/password-reset');
  const { action, details, acr_values } = (await send(gate, admin, request)).body;
  t.equal(acr_values, 'phr');
  const stepUp = () => ok(gate.post('/step-up', { action, details }, admin.access));
  const byCode = (await withRecoveryCode(await stepUp())).action_token;
  t.equal((await send(gate, admin, request, byCode)).outcome, UNAPPROVED);
  const byPasskey = (await withPasskey(await stepUp())).action_token;
  t.equal((await send(gate, admin, request, byPasskey)).outcome, '200');
});

t.test('an approval names the request, and works once', async (t) => {
  const [admin, user] = [await hire(gate, 'boss'), await signUp(gate)];
  const request = act('PUT', user, `/roles?reason=${encodeURIComponent('依頼 #7')}`, {
    roles: ['a'],
  });
  const wanted = (await send(gate, admin, request)).body;
  t.equal(wanted.action, 'adminSetRoles');
  t.strictSame(wanted.details, {
    method: 'PUT',
    path: `/admin/accounts/${user.id}/roles`,
    query: { reason: '依頼 #7' },
    body: { roles: ['a'] },
  });
  const token = await approve(gate, admin, wanted);
  const answers = await inParallel(4, () => send(gate, admin, request, token));
  t.strictSame(tally(answers), { 204: 1, [UNAPPROVED]: 3 });
});

t.test('a member that is too large or too deep is approved by its digest', async (t) => {
  const admin = await hire(gate, 'boss');
  const reason = `?reason=${encodeURIComponent('𠮷'.repeat(500))}`;
  const roles = (letter) => Array.from({ length: 32 }, (_, n) => `${n}`.padEnd(64, letter));
  const claims = Array.from({ length: 14 }).reduce((inner) => ({ a: inner }), {});
  const body = { username: randomUUID(), roles: roles('a'), claims };

  const wanted = (await send(gate, admin, create(body, reason))).body;
  t.match(wanted.details.body, { username: body.username, roles: /^sha256:/, claims: /^sha256:/ });
  const token = await approve(gate, admin, wanted);
  const other = create({ ...body, roles: roles('b') }, reason);
  t.equal((await send(gate, admin, other, token)).outcome, UNAPPROVED);
  t.equal((await send(gate, admin, create(body, reason), token)).outcome, '201');

  const padded = (await send(gate, admin, create({ username: 'eve'.padEnd(5000) }))).body;
  const literal = create({ username: padded.details.body.username });
  const answer = await send(gate, admin, literal, await approve(gate, admin, padded));
  t.equal(answer.outcome, UNAPPROVED, 'a digest does not stand for its own text');
});

t.test('a request that would be refused anyway costs no prompt', async (t) => {
  const [admin, user] = [await hire(gate, 'boss'), await signUp(gate)];
  const { username } = admin.credentials;
  for (const [request, outcome] of [
    [create({ username: 'new', password: PASSWORD }), FORBIDDEN],
    [create({ username }), '409 username_taken'],
    [create({ username: 'new', email: 'not an address' }), '400 invalid_request'],
    [act('PATCH', user, '', { username }), '409 username_taken'],
    [act('PATCH', user, '', { claims: { sub: 'x' } }), '400 invalid_request'],
    [act('PUT', user, '/roles', { roles: 'boss' }), '400 invalid_request'],
    [act('DELETE', user, '/factors?resaon=typo'), '400 invalid_request'],
    [act('DELETE', user, '/factors?reason=a%00'), '400 invalid_request'],
    [act('DELETE', user, `/factors?reason=${'x'.repeat(501)}`), '400 invalid_request'],
    [act('DELETE', user, `/factors/${randomUUID()}`), '404 not_found'],
    [act('POST', user, '/password-reset', { reason: 'in the body' }), '400 invalid_request'],
  ])
    t.equal(
      (await send(gate, admin, request)).outcome,
      outcome,
      JSON.stringify(request).slice(0, 150),
    );
});

t.test('support removes no factor from an account that must use a passkey', async (t) => {
  const agent = await hire(gate, 'helpdesk');
  const byRole = await hire(gate, 'treasurer');
  const byAccount = await addPasskey(gate, await signUpWith2fa(gate));
  await ok(gate.patch(`/admin/accounts/${byAccount.id}`, { required_acr: 'phr' }, ADMIN_TOKEN));
  for (const user of [byRole, byAccount]) {
    for (const path of ['/factors', `/factors/${user.factorId}`])
      t.equal((await send(gate, agent, act('DELETE', user, path))).outcome, FORBIDDEN);
    t.equal((await send(gate, agent, act('DELETE', user, '/sessions'))).outcome, '204');
  }
  const admin = await hire(gate, 'boss');
  t.equal((await sendWithProof(gate, admin, act('DELETE', byAccount, '/factors'))).outcome, '204');
});

t.test("all of support together clears one account's lock three times a day", async (t) => {
  const agents = [await hire(gate, 'helpdesk'), await hire(gate, 'helpdesk')];
  const user = await signUp(gate);
  const spellings = [user, { id: user.id.toUpperCase() }];
  const clear = (staff, target = user) => send(gate, staff, act('DELETE', target, '/lock'));
  const answers = await inParallel(8, (n) => clear(agents[n % 2], spellings[(n >> 1) % 2]));
  t.strictSame(tally(answers), { 204: 3, [FORBIDDEN]: 5 });

  t.equal((await clear(agents[0], await signUp(gate))).outcome, '204', 'another account');
  t.equal((await clear(await hire(gate, 'boss'))).outcome, '204', 'an admin');
  t.equal((await clear(agents[0])).outcome, FORBIDDEN, "an admin's clearing resets nothing");
  gate.clock.advance(24 * 3600);
  t.equal((await clear(await logIn(gate, agents[0]))).outcome, '204', 'the next day');
});

t.test('a target that is promoted while the request waits for its lock is protected', async (t) => {
  const [agent, user] = [await hire(gate, 'helpdesk'), await signUp(gate)];
  const pause = await pauseAt(gate, 'accounts');
  const disabling = send(gate, agent, act('POST', user, '/disable'));
  await pause.reached();
  await pause.client.query(`update stepgate.accounts set roles = '{boss}' where id = $1`, [
    user.id,
  ]);
  await pause.release();
  t.equal((await disabling).outcome, FORBIDDEN);
});

t.test('nothing that support can read or do gives a session of someone else', async (t) => {
  const [agent, user] = [await hire(gate, 'helpdesk'), await signUpWith2fa(gate)];
  const { reset_token } = await ok(
    gate.post(`/admin/accounts/${user.id}/password-reset`, {}, ADMIN_TOKEN),
  );
  const reads = [
    `accounts/${user.id}`,
    `accounts/${user.id}/sessions`,
    `events?account_id=${user.id}`,
  ];
  const seen = JSON.stringify(
    await Promise.all(reads.map((path) => ok(gate.get(`/admin/${path}`, agent.access)))),
  );
  const [{ password_hash: hash }] = await gate.sql(
    'select password_hash from stepgate.accounts where id = $1',
    [user.id],
  );
  for (const secret of [
    reset_token,
    user.access,
    user.refresh,
    user.secret,
    ...user.recoveryCodes,
    hash.slice(0, 12),
  ])
    t.notOk(seen.includes(secret));

  await ok(sendWithProof(gate, agent, act('DELETE', user, '/factors')));
  const { username } = user.credentials;
  const accepted = [];
  for (const value of new Set(seen.match(/[\w.-]{16,}/g))) {
    const answers = [
      await gate.get('/me', value),
      await gate.post('/refresh', { refresh_token: value }),
      await gate.post('/password/reset', { password: 'fern-anvil-comet-17' }, value),
      await gate.post('/login', { username, password: value }),
    ];
    if (answers.some(({ status }) => status < 300)) accepted.push(value);
  }
  t.strictSame(accepted, []);
});

t.test(
  'an account that an admin creates as staff stays traceable after its deletion',
  async (t) => {
    const admin = await hire(gate, 'boss');
    const second = await ok(
      sendWithProof(gate, admin, create({ username: randomUUID(), roles: ['boss'] })),
    );
    await ok(sendWithProof(gate, admin, act('DELETE', second)));
    const { events } = await ok(
      gate.get(`/admin/events?account_id=${second.id}&type=roles_changed`, ADMIN_TOKEN),
    );
    t.has(events, [{ actor_id: admin.id, data: { from: [], to: ['boss'] } }]);
  },
);

t.test('the owner sees neither the actor nor the reason, even as staff', async (t) => {
  const [admin, agent] = [await hire(gate, 'boss'), await hire(gate, 'helpdesk')];
  await ok(send(gate, admin, act('DELETE', agent, '/lock?reason=suspected')));
  const own = `/admin/events?account_id=${agent.id}`;
  t.has((await ok(gate.get(own, admin.access))).events[0], {
    actor_id: admin.id,
    reason: 'suspected',
  });
  for (const path of ['/events', own, '/admin/events']) {
    const { events } = await ok(gate.get(path, agent.access));
    t.equal(events[0].type, 'lock_cleared');
    t.notMatch(JSON.stringify(events[0]), new RegExp(`suspected|${admin.id}`), path);
  }
  const filtered = await ok(gate.get(`${own}&actor_id=${admin.id}`, agent.access));
  t.strictSame(filtered.events, [], 'the filter does not reveal the actor');
});

t.test('webhooks carry the actor and the reason, until the account is deleted', async (t) => {
  const receiver = await openReceiver(t);
  const gate = await openGate(t, { ...STAFF_SETTINGS, ...receiver.settings });
  const [agent, user] = [await hire(gate, 'helpdesk'), await signUpWith2fa(gate)];
  receiver.answer = ({ type }) => (type === 'two_factor_reset' ? 503 : 204);
  await ok(sendWithProof(gate, agent, act('DELETE', user, '/factors?reason=Alice+called')));
  const hook = await eventually(() => receiver.hooks.find(({ status }) => status === 503));
  t.has(hook.data, { actor: 'admin', actor_id: agent.id, reason: 'Alice called' });

  const copies = () =>
    gate.sql(`select 'event' from stepgate.events e where e::text like '%Alice%'
      union all select 'webhook' from stepgate.outbox where event::text like '%Alice%'`);
  t.equal((await copies()).length, 2);
  await ok(gate.delete(`/admin/accounts/${user.id}?reason=Alice+asked`, ADMIN_TOKEN));
  t.strictSame(await copies(), []);

  // The waiting webhook now lacks the member, as one that version 0.2.0 queued does.
  const deleted = await eventually(() =>
    receiver.hooks.find(({ type }) => type === 'account_deleted'),
  );
  t.has(deleted.data, { actor_id: null, reason: null });
});

t.test('a page on another origin may send Action-Token', async (t) => {
  const headers = {
    origin: ORIGIN,
    'access-control-request-method': 'DELETE',
    'access-control-request-headers': 'action-token,authorization',
  };
  const answer = await gate.call('OPTIONS', `/admin/accounts/${randomUUID()}/factors`, undefined, {
    headers,
  });
  t.match(answer.headers['access-control-allow-headers'], /action-token/);
});
