import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import t from 'tap';
import { ADMIN_TOKEN, openGate } from '../support/gate.ts';
import { approve, hire, send, sendWithProof, STAFF_SETTINGS } from '../support/staff.ts';
import { logIn, ok, signUpWith2fa } from '../support/users.ts';

const FORBIDDEN = '403 insufficient_scope';
const STALE = '401 insufficient_user_authentication';
const UNAPPROVED = '403 approval_required';

/** Kept apart from the product's own table: the least role, the proof, and the body. */
const EXPECTED = {
  'GET /admin/accounts': ['support', 'nothing'],
  'GET /admin/accounts/{id}': ['support', 'nothing'],
  'GET /admin/accounts/{id}/sessions': ['support', 'nothing'],
  'GET /admin/events': ['support', 'nothing'],
  'GET /admin/metrics': ['admin', 'nothing'],
  'DELETE /admin/accounts/{id}/lock': ['support', 'recent'],
  'DELETE /admin/accounts/{id}/sessions': ['support', 'recent'],
  'POST /admin/accounts/{id}/disable': ['support', 'recent'],
  'POST /admin/accounts/{id}/enable': ['support', 'recent'],
  'DELETE /admin/accounts/{id}/factors': ['support', 'approval'],
  'DELETE /admin/accounts/{id}/factors/{factor_id}': ['support', 'approval'],
  'POST /admin/accounts': ['admin', 'approval', () => ({ username: randomUUID() })],
  'PATCH /admin/accounts/{id}': ['admin', 'approval', () => ({ username: randomUUID() })],
  'DELETE /admin/accounts/{id}': ['admin', 'approval'],
  'PUT /admin/accounts/{id}/roles': ['admin', 'approval', () => ({ roles: [randomUUID()] })],
  'POST /admin/accounts/{id}/password-reset': ['admin', 'approval'],
  'DELETE /admin/sessions': ['admin', 'approval'],
};

const { paths } = JSON.parse(readFileSync('openapi/openapi.json', 'utf8'));
const routes = Object.entries(paths)
  .filter(([path]) => path.startsWith('/admin'))
  .flatMap(([path, methods]) => Object.keys(methods).map((verb) => [verb.toUpperCase(), path]));

const gate = await openGate(t, { ...STAFF_SETTINGS, STEP_UP_MAX_AGE: '100' });
const ROLES = { support: 'helpdesk', admin: 'boss' };

// Every request that involves these accounts is refused, so all the tests can share them.
const bystander = await signUpWith2fa(gate);
const otherStaff = {
  [ROLES.support]: await hire(gate, ROLES.support),
  [ROLES.admin]: await hire(gate, ROLES.admin),
};

function adminEvents() {
  return gate.sql(
    `select actor_id, reason from stepgate.events where actor = 'admin' order by seq`,
  );
}

/** Asserts the refusal, and that the request changed nothing. */
async function refused(t, sending, outcome, message) {
  const before = await adminEvents();
  const answer = await sending();
  t.strictSame([answer.outcome, await adminEvents()], [outcome, before], message);
  return answer.body;
}

for (const [method, path] of routes) {
  const [leastRole, proof, bodyFor] = EXPECTED[`${method} ${path}`];
  const isWrite = method !== 'GET';
  const hasTarget = path.includes('{id}');
  const on = ({ id, factorId }, reason = 'ticket-1') => ({
    method,
    url:
      path.replace('{id}', id).replace('{factor_id}', factorId) +
      (isWrite ? `?reason=${reason}` : ''),
    body: bodyFor?.(),
  });

  /** The token is stale and has no approval, so these refusals come before any prompt. */
  async function tryWrongTargets(t, role, staff) {
    const trying = (target) => () => send(gate, staff, on(target));
    await refused(t, trying(staff), FORBIDDEN, `${role} on themselves`);
    const inUpperCase = { ...staff, id: staff.id.toUpperCase() };
    await refused(t, trying(inUpperCase), FORBIDDEN, `${role} on their id in upper case`);
    await refused(t, trying({ ...staff, id: randomUUID() }), '404 not_found', `${role} on nobody`);
    for (const other of role === 'support' ? Object.values(ROLES) : [])
      await refused(t, trying(otherStaff[other]), FORBIDDEN, `support on ${other}`);
  }

  /** Returns the right approval, which the wrong uses must leave unspent. */
  async function tryWrongApprovals(t, staff, target, request) {
    const trying = (what, token) => () => send(gate, staff, what, token);
    const wanted = await refused(t, trying(request), UNAPPROVED, 'without an approval');
    const token = await approve(gate, staff, wanted);
    const others = {
      reason: { ...request, url: on(target, 'ticket-2').url },
      ...(hasTarget && { account: { ...request, url: on(bystander).url } }),
      ...(bodyFor && { body: { ...request, body: bodyFor() } }),
    };
    for (const [part, other] of Object.entries(others))
      await refused(t, trying(other, token), UNAPPROVED, `an approval for another ${part}`);
    const colleague = await hire(gate, ROLES.admin);
    await refused(t, () => send(gate, colleague, request, token), UNAPPROVED, 'a colleague');
    await refused(t, trying(request, staff.access), UNAPPROVED, 'a token of another kind');
    return token;
  }

  t.test(`${method} ${path}`, async (t) => {
    const customer = await logIn(gate, bystander);
    await refused(t, () => send(gate, customer, on(customer)), FORBIDDEN, 'a customer');

    for (const role of ['support', 'admin']) {
      const staff = await hire(gate, ROLES[role]);
      const target = await signUpWith2fa(gate);
      const request = on(target);
      if (role === 'support' && leastRole === 'admin') {
        await refused(t, () => send(gate, staff, request), FORBIDDEN, 'support');
        if (!isWrite) continue;
        const wanted = (await send(gate, await hire(gate, ROLES.admin), request)).body;
        const token = await approve(gate, staff, wanted);
        await refused(t, () => send(gate, staff, request, token), FORBIDDEN, 'support, approved');
        continue;
      }

      gate.clock.advance(101);
      if (!isWrite) {
        t.equal((await send(gate, staff, request)).outcome, '200', `${role} with a stale token`);
        continue;
      }
      if (hasTarget) await tryWrongTargets(t, role, staff);
      if (proof === 'recent') {
        const demand = await refused(t, () => send(gate, staff, request), STALE, `stale ${role}`);
        t.has(demand, { max_age: 100, acr_values: 'aal2' });
      }
      staff.access = (await logIn(gate, staff)).access;
      const token =
        proof === 'approval' ? await tryWrongApprovals(t, staff, target, request) : undefined;

      const answer = await send(gate, staff, request, token);
      t.ok(answer.status < 300, `${role} with the proof: ${answer.outcome}`);
      const reason = `${method} ${path}` === 'DELETE /admin/accounts/{id}' ? null : 'ticket-1';
      t.strictSame((await adminEvents()).at(-1), { actor_id: staff.id, reason });
      if (role === 'support') t.equal(answer.body.length, 0, 'support receives no credential');

      if (role === 'admin' && hasTarget) {
        const { status } = await sendWithProof(gate, staff, on(await hire(gate, ROLES.admin)));
        t.ok(status < 300, 'an admin acts on other staff');
      }
    }

    const request = on(await signUpWith2fa(gate));
    await ok(gate.call(method, request.url, request.body, ADMIN_TOKEN));
    if (isWrite) t.has((await adminEvents()).at(-1), { actor_id: null }, 'ADMIN_TOKEN');
  });
}

t.test('an admin route that is missing from the table is closed to staff', async (t) => {
  const gate = await openGate(t, STAFF_SETTINGS);
  gate.app.get('/admin/added-later', { config: { needs: 'admin' } }, () => ({}));
  const admin = await hire(gate, ROLES.admin);
  t.equal((await gate.get('/admin/added-later', admin.access)).outcome, FORBIDDEN);
  t.equal((await gate.get('/admin/added-later', ADMIN_TOKEN)).outcome, '200');
});
