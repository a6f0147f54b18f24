import t from 'tap';
import { openGate } from '../support/gate.ts';
import { signUp, signUpWith2fa, stepUp } from '../support/users.ts';

const gate = await openGate(t);

t.test('/verify names the user, and demands more when it is asked to', async (t) => {
  const [plain, strong] = [await signUp(gate), await signUpWith2fa(gate)];
  const passed = await gate.get('/verify?page=2', plain.access);
  t.has(passed, { status: 200, headers: { 'x-user-id': plain.id, 'x-user-roles': '' } });
  t.equal((await gate.get('/verify?acr=aal2', plain.access)).outcome, '403 factor_required');

  gate.clock.advance(61);
  t.equal((await gate.get('/verify?acr=aal2&max_age=61', strong.access)).outcome, '200');
  t.equal(
    (await gate.get('/verify?acr=aal2&max_age=60', strong.access)).headers['www-authenticate'],
    'Bearer error="insufficient_user_authentication", acr_values="aal2", max_age="60"',
  );
  const { access_token } = await stepUp(gate, strong);
  t.equal((await gate.get('/verify?acr=aal2&max_age=60', access_token)).outcome, '200');
});

t.test('a demand that cannot be read lets nobody through', async (t) => {
  const { access } = await signUpWith2fa(gate);
  for (const query of [
    'acr=AAL2',
    'acr=',
    'max_age=5m',
    'max_age=Infinity',
    'max_age=',
    'max_age=1&max_age=999',
  ]) {
    t.equal((await gate.get(`/verify?${query}`, access)).outcome, '400 invalid_request', query);
  }
});
