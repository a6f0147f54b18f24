import Fastify from 'fastify';
import { createRemoteJWKSet, decodeProtectedHeader, importJWK, jwtVerify } from 'jose';
import guard from 'stepgate/guard';
import { createGuard } from 'stepgate/guard/fetch';
import t from 'tap';
import { inParallel, SERVICE_TOKEN, tally } from '../support/gate.ts';
import { ADAPTERS, openGuarded } from '../support/guarded.ts';
import { listen, openListeningGate } from '../support/listen.ts';
import { eventually } from '../support/postgres.js';
import { stepgate } from '../support/process.ts';
import { openGateWithUpkeep } from '../support/upkeep.ts';
import {
  challengeFor,
  logIn,
  ok,
  PASSWORD,
  resetTokenFor,
  signUp,
  signUpWith2fa,
  stepUp,
} from '../support/users.ts';

const jwksFetches = (gate) => gate.log.filter((line) => line.includes('jwks.json')).length;
const withKid = (token, kid) =>
  token.replace(
    /^[^.]+/,
    Buffer.from(JSON.stringify({ ...decodeProtectedHeader(token), kid })).toString('base64url'),
  );

const gate = await openListeningGate(t, { SERVICE_TOKEN });

for (const adapter of Object.keys(ADAPTERS)) {
  const openApi = (t, gate, options) => openGuarded(t, adapter, gate, options);

  t.test(adapter, async (t) => {
    t.test('a route names a user, a role, aal2 or a recent login', async (t) => {
      const api = await openApi(t, gate);
      const header = async (path, token) => {
        const { status, headers } = await api.get(path, token);
        return `${status} ${headers['www-authenticate']}`;
      };
      const user = await signUp(gate);
      const stepUpError = '401 Bearer error="insufficient_user_authentication"';
      t.equal(await header('/user'), '401 Bearer realm="api"');
      t.equal(await header('/user', 'nonsense'), '401 Bearer error="invalid_token"');
      t.equal(await header('/role', user.access), '403 Bearer error="insufficient_scope"');
      t.equal(await header('/aal2', user.access), `${stepUpError}, acr_values="aal2"`);
      gate.clock.advance(61);
      t.equal(await header('/recent', user.access), `${stepUpError}, max_age="60"`);
      t.strictSame(api.ran, []);

      t.equal((await api.get('/user', user.access)).body.sub, user.id);
      t.equal((await api.get('/recent', (await stepUp(gate, user)).access_token)).outcome, '200');
      t.equal((await api.get('/aal2', (await signUpWith2fa(gate)).access)).outcome, '200');
      await gate.sql(`update stepgate.accounts set roles = '{auditor}' where id = $1`, [user.id]);
      t.equal((await api.get('/role', (await logIn(gate, user)).access)).outcome, '200');
      gate.clock.advance(600);
      t.equal((await api.get('/user', user.access)).outcome, '401 invalid_token');
    });

    t.test('an action that needs aal2 is not approved by a password', async (t) => {
      const api = await openApi(t, gate);
      for (const [user, outcome] of [
        [await signUp(gate), '403 approval_required'],
        [await signUpWith2fa(gate), '200'],
      ]) {
        t.has((await api.get('/action', user.access)).body, {
          action: 'close',
          acr_values: 'aal2',
        });
        const headers = {
          'action-token': (await stepUp(gate, user, { action: 'close' })).action_token,
        };
        t.equal((await api.get('/action', { token: user.access, headers })).outcome, outcome);
      }
    });

    t.test('a token for another audience or issuer is refused', async (t) => {
      const { access } = await signUp(gate);
      for (const options of [
        { audience: 'other' },
        { issuer: 'https://other.example', url: gate.url },
      ]) {
        t.equal(
          (await (await openApi(t, gate, options)).get('/user', access)).outcome,
          '401 invalid_token',
        );
      }
    });

    t.test('keys are cached, and unknown kids refetch at a bounded rate', async (t) => {
      const gate = await openListeningGate(t);
      const api = await openApi(t, gate);
      const { access } = await signUp(gate);
      const flood = () => inParallel(20, (index) => api.get('/user', withKid(access, `k${index}`)));
      t.strictSame(tally(await inParallel(20, () => api.get('/user', access))), { 200: 20 });
      t.strictSame(tally(await flood()), { '401 invalid_token': 20 });
      t.equal(jwksFetches(gate), 1);
      gate.clock.advance(5);
      await api.get('/user', access);
      t.equal(jwksFetches(gate), 1);
      await flood();
      await flood();
      t.equal(jwksFetches(gate), 2);
      gate.clock.advance(300);
      await api.get('/user', access);
      t.equal(jwksFetches(gate), 3);
    });

    t.test('while Stepgate is down, tokens pass for an hour and approvals do not', async (t) => {
      const gate = await openListeningGate(t, { ACCESS_TOKEN_TTL: '9000' });
      const api = await openApi(t, gate);
      const user = await signUpWith2fa(gate);
      const headers = {
        'action-token': (await stepUp(gate, user, { action: 'close' })).action_token,
      };
      await ok(api.get('/user', user.access));
      await gate.app.close();

      gate.clock.advance(3599);
      t.equal((await api.get('/user', user.access)).outcome, '200');
      t.equal(
        (await api.get('/action', { token: user.access, headers })).outcome,
        '503 unavailable',
      );
      t.equal((await api.get('/user', withKid(user.access, 'new'))).outcome, '503 unavailable');
      gate.clock.advance(1);
      t.equal((await api.get('/user', user.access)).outcome, '503 unavailable');

      await (await gate.twin()).app.listen({ port: Number(gate.env.PORT), host: '127.0.0.1' });
      await eventually(async () => (gate.clock.advance(5), ok(api.get('/user', user.access))), 5);
      t.notOk(api.ran.includes('/action'));
    });

    t.test(
      'a redirect, or a 200 from something other than Stepgate, approves nothing',
      async (t) => {
        const user = await signUp(gate);
        const jwks = await ok(gate.get('/.well-known/jwks.json'));
        for (const answer of [
          () => ({ ok: true }),
          (_, reply) => reply.redirect('/elsewhere', 307),
        ]) {
          const proxy = Fastify();
          proxy.get('/.well-known/jwks.json', () => jwks);
          proxy.post('/step-up/redeem', answer);
          proxy.post('/elsewhere', () => ({ sub: user.id }));
          const api = await openApi(t, gate, { url: (await listen(t, proxy)).url });
          const sent = { token: user.access, headers: { 'action-token': 'any' } };
          t.equal((await api.get('/user', sent)).outcome, '200');
          t.equal((await api.get('/action', sent)).outcome, '503 unavailable');
        }
      },
    );

    t.test('an approval opens the very request that was approved, once', async (t) => {
      const api = await openApi(t, gate);
      const user = await signUp(gate);
      const details = { to: 'Łucja', amount: 50 };
      t.has((await api.post('/pay', details, user.access)).body, {
        code: 'approval_required',
        action: 'pay',
        details,
      });
      const sent = {
        token: user.access,
        headers: {
          'action-token': (await stepUp(gate, user, { action: 'pay', details })).action_token,
        },
      };
      t.equal(
        (await api.post('/pay', { ...details, amount: 500 }, sent)).outcome,
        '403 approval_required',
      );
      t.equal((await api.post('/pay', [], sent)).outcome, '400 invalid_request');
      const answers = await inParallel(5, () => api.post('/pay', details, sent));
      t.strictSame(tally(answers), { 200: 1, '403 approval_required': 4 });
      t.strictSame(
        answers.find(({ status }) => status === 200).body,
        details,
        'the handler still has the body',
      );
    });

    t.test('with a serviceToken, a logout is refused', async (t) => {
      const api = await openApi(t, gate, { serviceToken: SERVICE_TOKEN });
      const user = await signUp(gate);
      await ok(api.get('/user', user.access));
      await ok(gate.post('/logout', {}, user.access));
      gate.clock.advance(2.001);
      t.equal((await api.get('/user', user.access)).outcome, '401 invalid_token');
    });
  });
}

t.test('a mistake in what a route needs stops the start', async (t) => {
  const app = await Fastify().register(guard, { issuer: gate.url });
  t.throws(() => app.needs({ roles: ['admin'] }), /not roles/);
  t.throws(() => app.needs({ role: undefined }), /role must be a name/);
  t.throws(() => app.needs({ maxAge: '5m' }), /maxAge must be/);
  t.throws(() => app.needs({ details: () => ({}) }), /with an action/);
  t.throws(() => app.needs('admin'), /preHandler: app.needs/);
  await t.rejects(Fastify().register(guard, {}).ready(), /issuer must be/);
  t.throws(
    () => createGuard({ issuer: gate.url, serviceToken: undefined }),
    /serviceToken must be/,
  );
  t.throws(
    () => createGuard({ issuer: gate.url, serviceToken: SERVICE_TOKEN, whenStale: 'alow' }),
    /whenStale must be/,
  );
  await t.rejects(
    createGuard({ issuer: gate.url }).check(new Request(gate.url), { roles: 'x' }),
    /not roles/,
  );
});

t.test('jose verifies an access token from the JWKS, and no private JWT', async (t) => {
  const gate = await openListeningGate(t);
  const url = new URL(`${gate.url}/.well-known/jwks.json`);
  const jwks = createRemoteJWKSet(url);
  const user = await signUpWith2fa(gate);
  const options = { issuer: gate.url, audience: 'stepgate', typ: 'at+jwt' };
  t.equal((await jwtVerify(user.access, jwks, options)).payload.sub, user.id);

  const strict = await gate.twin({ REQUIRE_2FA: 'true' });
  const publicKey = await importJWK((await (await fetch(url)).json()).keys[0]);
  for (const [kind, token] of Object.entries({
    reset: await resetTokenFor(gate, user),
    challenge: await challengeFor(gate, user),
    action: (await stepUp(gate, user, { action: 'pay' })).action_token,
    enrollment: (await ok(strict.post('/signup', { username: 'e', password: PASSWORD })))
      .enrollment_token,
  })) {
    // No claim is checked here: only the signature stands in the way.
    await t.rejects(jwtVerify(token, jwks), { code: /JOSE_NOT_SUPPORTED|NO_MATCHING_KEY/ }, kind);
    await t.rejects(jwtVerify(token, publicKey), /HS256|HMAC/, kind);
  }
});

t.test('a refusal never passes the request on, whatever becomes of its reply', async (t) => {
  const app = await Fastify().register(guard, { issuer: gate.url });
  const [hook, passed] = [app.needs(), []];
  app.get(
    '/',
    (request, reply) => void passed.push(hook(request, reply, () => passed.push('next'))),
  );
  t.equal((await app.inject('/')).statusCode, 401);
  // Some Fastify versions take a settled promise for leave to run the handler.
  t.strictSame(passed, [undefined]);
});

t.test(
  'details that JSON would change are refused, and a query or an absent member is not',
  async (t) => {
    const { access } = await signUp(gate);
    const app = await Fastify().register(guard, { issuer: gate.url, clock: gate.clock });
    let details;
    app.get(
      '/',
      { preHandler: app.needs({ action: 'pay', details: (request) => details(request) }) },
      () => 'paid',
    );
    const ask = async (given) => {
      details = given;
      return (
        await app.inject({ url: '/?n=5', headers: { authorization: `Bearer ${access}` } })
      ).json();
    };
    class Money {}
    const loop = {};
    loop.loop = loop;
    t.has(await ask(() => new Map([['n', 5]])), { code: 'invalid_request' });
    for (const n of [
      new Set([5]),
      new Date(),
      new Money(),
      NaN,
      5n,
      [undefined],
      Array(1),
      { toJSON: () => 1 },
      loop,
    ]) {
      t.match(await ask(() => ({ n })), { code: 'invalid_request', detail: /^details\.n/ });
    }
    t.has(await ask(({ query }) => ({ query, memo: undefined })), {
      code: 'approval_required',
      details: { query: { n: '5' } },
    });
  },
);

t.test(
  'a remembered signature gives each request its own claims, and ends with its key',
  async (t) => {
    const gate = await openGateWithUpkeep(t);
    const { url } = await listen(t, gate.app);
    const guard = createGuard({ issuer: 'http://localhost:3000', url, clock: gate.clock });
    const { access } = await signUp(gate);
    const check = (needs) =>
      guard.check(
        new Request(url, {
          method: 'POST',
          body: '{',
          headers: { authorization: `Bearer ${access}` },
        }),
        needs,
      );
    (await check()).auth.roles.push('admin');
    t.equal((await check({ role: 'admin' })).refusal.status, 403);
    t.equal(
      (await check({ action: 'pay', details: (request) => request.json() })).refusal.status,
      400,
    );

    await stepgate(t, ['keys', 'revoke', decodeProtectedHeader(access).kid], gate.env);
    await eventually(
      async () => (gate.upkeep(), (await gate.get('/me', access)).status === 401),
      10,
    );
    gate.clock.advance(300);
    t.equal((await check()).refusal.status, 401);
  },
);
