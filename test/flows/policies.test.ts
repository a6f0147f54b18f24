import { decodeJwt } from 'jose';
import t from 'tap';
import { openGate } from '../support/gate.ts';
import { addTotp, codeAt, ok, PASSWORD, signUp, signUpWith2fa } from '../support/users.ts';

const lax = await openGate(t);
const gate = await lax.twin({ REQUIRE_2FA: 'true' });

t.test('under REQUIRE_2FA, signup and login give an enrollment token until a factor', async (t) => {
  const alice = { username: 'alice', password: PASSWORD };
  const signup = await gate.post('/signup', alice);
  const { enrollment_token: first, ...rest } = signup.body;
  t.equal(signup.outcome, '201');
  t.strictSame(rest, { status: 'enrollment_required', token_type: 'Bearer', expires_in: 600 });
  const second = (await ok(gate.post('/login', { ...alice, use_cookie: true }))).enrollment_token;

  const rival = await ok(gate.post('/factors/totp', {}, first));
  const { id, secret } = await ok(gate.post('/factors/totp', {}, second));
  const answer = { code: codeAt(secret, gate.clock()) };
  t.equal((await gate.post(`/factors/${id}/confirm`, answer, first)).outcome, '404 not_found');
  const confirmed = await gate.post(`/factors/${id}/confirm`, answer, second);
  t.equal(decodeJwt(confirmed.body.access_token).acr, 'aal2');
  t.match(confirmed.cookies, [{ name: 'stepgate_refresh' }]);

  const late = { code: codeAt(rival.secret, gate.clock()) };
  const refused = await gate.post(`/factors/${rival.id}/confirm`, late, first);
  t.equal(refused.outcome, '401 invalid_token');
  t.equal((await gate.post('/factors/totp', {}, second)).outcome, '401 invalid_token');
  t.equal((await gate.post('/login', alice)).body.status, 'challenge_required');
});

t.test('a session from before the switch gets no new token without a factor', async (t) => {
  const [without, withFactor] = [await signUp(lax), await signUpWith2fa(lax)];
  const stepUp = await gate.post('/step-up', { password: PASSWORD }, without.access);
  t.equal(stepUp.outcome, '403 factor_required');
  const refresh = ({ refresh }) => gate.post('/refresh', { refresh_token: refresh });
  t.match((await refresh(without)).body, { code: 'invalid_token', detail: /second factor/ });
  t.equal((await refresh(withFactor)).outcome, '200');
});

t.test('the last factor cannot be removed, not even by two requests at once', async (t) => {
  const first = await signUpWith2fa(lax);
  const second = await addTotp(gate, first);
  const answers = await Promise.all(
    [first, second].map(({ factorId }) => gate.delete(`/factors/${factorId}`, first.access)),
  );
  t.strictSame(answers.map(({ outcome }) => outcome).sort(), ['204', '403 factor_required']);
  t.equal((await gate.get('/factors', first.access)).body.factors.length, 1);
});

t.test('ALLOW_SIGNUP=false closes signup, for taken names too, and leaves login', async (t) => {
  const closed = await lax.twin({ ALLOW_SIGNUP: 'false' });
  const { credentials } = await signUp(lax);
  for (const body of [credentials, { ...credentials, username: 'new' }]) {
    t.equal((await closed.post('/signup', body)).outcome, '403 signup_closed');
  }
  t.equal((await closed.post('/login', credentials)).outcome, '200');
});
