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

t.test('any method, path and body is answered as GET /verify, as Envoy asks', async (t) => {
  const { access: token, id } = await signUp(gate);
  const headers = {
    'content-type': 'text/csv',
    origin: 'https://shop.example',
    cookie: 'stepgate_device=x',
  };
  for (const [method, path] of [
    ['POST', ''],
    ['GET', '/orders'],
    ['PATCH', '/%zz/?page=2'],
    ['OPTIONS', '/'],
  ]) {
    const call = (options, query = '') =>
      gate.call(method, `/verify${path}${query}`, 'x'.repeat(20_000), options);
    t.has(await call({ token, headers }), { status: 200, headers: { 'x-user-id': id } });
    t.equal((await call({ headers })).outcome, '401 invalid_token');
  }
  t.equal((await gate.post('/verify/orders?acr=aal2', {}, token)).outcome, '403 factor_required');
  t.equal((await gate.get('/verify-me', token)).outcome, '404 not_found');
});
