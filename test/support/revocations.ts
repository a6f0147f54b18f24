import { ADMIN_TOKEN, SERVICE_TOKEN } from './gate.ts';
import { openGuarded } from './guarded.ts';
import { pauseAt } from './locks.ts';
import { query } from './postgres.js';
import { addTotp, logIn, ok, PASSWORD, resetTokenFor, signUp } from './users.ts';

const roles = (gate, { id }) =>
  gate.put(`/admin/accounts/${id}/roles`, { roles: ['new'] }, ADMIN_TOKEN);
const admin =
  (method, path, body) =>
  (gate, { id }) =>
    ok(gate.call(method, `/admin/accounts/${id}${path}`, body, ADMIN_TOKEN));
const fromAnotherSession = (act) => async (gate, user) =>
  ok(act(gate, (await logIn(gate, user)).access));

const ENDINGS = {
  logout: (gate, user) => ok(gate.post('/logout', {}, user.access)),
  'password change': fromAnotherSession((gate, access) =>
    gate.post('/password', { current_password: PASSWORD, new_password: 'fern-anvil-17' }, access),
  ),
  'password reset': async (gate, user) =>
    ok(
      gate.post(
        '/password/reset',
        { new_password: 'fern-anvil-17' },
        await resetTokenFor(gate, user),
      ),
    ),
  'ending the others': fromAnotherSession((gate, access) => gate.delete('/sessions', access)),
  'a first factor': addTotp,
  disabling: admin('POST', '/disable'),
  deletion: admin('DELETE', ''),
  roles: (gate, user) => ok(roles(gate, user)),
  claims: admin('PATCH', '', { claims: { tenant_id: 'other' } }),
  async 'reuse of a refresh token'(gate, { refresh: refresh_token }) {
    await ok(gate.post('/refresh', { refresh_token }));
    gate.clock.advance(61);
    await gate.post('/refresh', { refresh_token });
  },
};

/** `gates` share a database and a clock, and the guard follows the first. `direct` passes no pooler. */
export async function revocationsArrive(t, gates, direct) {
  const [gate] = gates;
  const api = await openGuarded(t, 'fastify', gate, { serviceToken: SERVICE_TOKEN });
  const after2s = async ({ access }) => (
    gate.clock.advance(2.001),
    (await api.get('/user', access)).outcome
  );
  const bystander = await signUp(gate);
  for (const [name, end] of Object.entries(ENDINGS)) {
    for (const instance of gates) {
      const user = await signUp(instance);
      await ok(api.get('/user', user.access));
      await end(instance, user);
      t.equal(await after2s(user), '401 invalid_token', name);
    }
  }
  t.equal(await after2s(bystander), '200');

  // The first change writes its entry, and then waits while a later one commits and is fetched.
  const [late, early] = [await signUp(gate), await signUp(gate)];
  await query(
    direct,
    `create function public.stall() returns trigger language plpgsql as $$ begin perform pg_advisory_xact_lock(1); return new; end $$;
    create trigger stall before insert on stepgate.events for each row when (new.type = 'roles_changed') execute function public.stall()`,
  );
  const pause = await pauseAt({ env: { DATABASE_URL: direct } }, 'migrations');
  await pause.client.query('select pg_advisory_xact_lock(1)');
  const change = roles(gates[1], late);
  await pause.reached();
  await ENDINGS.logout(gate, early);
  t.strictSame([await after2s(early), await after2s(late)], ['401 invalid_token', '200']);
  await pause.release();
  await ok(change);
  t.equal(await after2s(late), '401 invalid_token', 'a late commit');
  const { access_token: access } = await ok(gate.post('/refresh', { refresh_token: late.refresh }));
  t.equal(await after2s({ access }), '200', 'the session goes on with its new roles');
  await ok(gates[1].delete('/admin/sessions', ADMIN_TOKEN));
  t.equal(await after2s({ access }), '401 invalid_token', "ending everyone's sessions");
}
