import t from 'tap';
import { ADMIN_TOKEN, inParallel, openGate, tally } from '../support/gate.ts';
import { HASH } from '../support/transfer.ts';
import { ok, signUp, signUpWith2fa, stepUp } from '../support/users.ts';

const gate = await openGate(t);
const count = async (where) =>
  (await gate.sql(`select from stepgate.events where ${where}`)).length;

t.test('failed logins under made-up names are bounded, and push out no other event', async (t) => {
  const { credentials, id } = await signUp(gate);
  await gate.sql('update stepgate.accounts set password_hash = $1', [HASH]);
  await gate.post('/login', { ...credentials, password: 'no' });
  for (let n = 0; n < 120; n++) await gate.post('/login', { username: `u${n}`, password: 'no' });
  t.equal(await count('account_id is null'), 101);
  t.equal(await count(`account_id = '${id}' and type = 'login_failed'`), 1);
});

t.test('a loop of changes is refused after 50 in a day', async (t) => {
  const user = await signUpWith2fa(gate);
  const answers = await inParallel(55, () => gate.post('/recovery-codes', {}, user.access));
  t.strictSame(tally(answers), { 200: 49, '429 too_many_attempts': 6 });
  t.equal(await count(`type = 'recovery_codes_replaced'`), 49);
});

t.test("a user's events do not show the address of the backend that redeemed", async (t) => {
  const user = await signUp(gate);
  const { action_token: token } = await stepUp(gate, user, { action: 'pay' });
  await ok(
    gate.post('/step-up/redeem', { sub: user.id, action: 'pay' }, { token, from: '10.9.8.7' }),
  );
  t.hasStrict((await gate.get('/events', user.access)).body.events, [
    { type: 'action_redeemed', address: null, user_agent: null },
    { type: 'action_approved', address: '127.0.0.1' },
  ]);
  t.equal((await gate.get('/admin/events', ADMIN_TOKEN)).body.events[0].address, '10.9.8.7');
});
