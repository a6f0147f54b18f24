import fc from 'fast-check';
import t from 'tap';
import { ADMIN_TOKEN } from '../support/gate.ts';
import { addPasskey, ORIGIN } from '../support/passkey.ts';
import { openGateWithRoutes } from '../support/routes.ts';
import { challengeFor, ok, resetTokenFor, signUpWith2fa, stepUp } from '../support/users.ts';

const { gate, routes } = await openGateWithRoutes(t, { WEBAUTHN_ORIGINS: ORIGIN });
const JSON_TYPE = { 'content-type': 'application/json' };

const text = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.string({ unit: 'grapheme', maxLength: 300, size: 'max' }),
  fc.constantFrom('', ' ', '\0', 'a\0b', '\ud800', "'; --", '%', '\\', '{a,"}', '123456', '-1'),
  fc.constantFrom('__proto__', '\ufdfa'.repeat(128), '9'.repeat(30), '1e400', '-Infinity', 'NaN'),
);
const json = fc.oneof(text, fc.jsonValue({ stringUnit: 'binary' }), fc.dictionary(text, text));
const headerText = fc.string().map((value) => `${value}\t\xe9\x85`);
const encode = (value) => encodeURIComponent(value.toWellFormed());

/** A token that opens the route, so that odd input reaches its handler. */
async function tokenFor({ url }, user) {
  if (url.startsWith('/admin')) return ADMIN_TOKEN;
  if (url.startsWith('/challenge')) return challengeFor(gate, user);
  if (url.endsWith('/redeem')) return (await stepUp(gate, user, { action: 'pay' })).action_token;
  if (url.endsWith('/reset')) return resetTokenFor(gate, user);
  return user.access;
}

function requests(route, ids) {
  const odd = (schema, value) =>
    fc.record(
      Object.fromEntries(Object.keys(schema?.properties ?? {}).map((name) => [name, value])),
      { requiredKeys: [] },
    );
  const oneField = odd(route.schema.body, json).chain((fields) =>
    fc.subarray(Object.entries(fields), { maxLength: Math.min(1, Object.keys(fields).length) }),
  );
  const body = fc.oneof(
    {
      weight: 4,
      arbitrary: oneField.map((one) => ({ ...route.example, ...Object.fromEntries(one) })),
    },
    odd(route.schema.body, text),
    json,
  );
  return fc.record({
    id: fc.oneof(text.map(encode), { weight: 4, arbitrary: fc.constantFrom(...ids) }),
    query: odd(
      route.schema.querystring,
      text.map((value) => value.toWellFormed()),
    ),
    payload: route.method === 'GET' ? fc.constant(undefined) : body.map((b) => JSON.stringify(b)),
    headers: fc.record({
      'user-agent': headerText,
      cookie: headerText,
      'x-request-id': headerText,
    }),
  });
}

for (const route of routes.filter(({ method }) => !/HEAD|OPTIONS/.test(method))) {
  t.test(`odd input to ${route.name} never gives a 500`, async (t) => {
    const user = await addPasskey(gate, await signUpWith2fa(gate));
    const pending = await ok(gate.post('/factors/totp', {}, user.access));
    const authorization = `Bearer ${await tokenFor(route, user)}`;
    const property = fc.asyncProperty(
      requests(route, [user.id, pending.id]),
      async ({ id, query, payload, headers }) => {
        // Keeps the waits that wrong answers start from hiding the code behind them.
        await gate.sql(
          'delete from stepgate.attempts; update stepgate.sessions set step_up_failures = 0',
        );
        const response = await gate.app.inject({
          method: route.method,
          url: route.url.replace(/:\w+|\*/g, () => id),
          query,
          payload,
          headers: { ...headers, ...JSON_TYPE, authorization },
        });
        const { statusCode } = response;
        return statusCode < 400 || (statusCode < 500 && response.json().status === statusCode);
      },
    );
    const numRuns = route.schema.body ? 60 : 15;
    await t.resolves(fc.assert(property, { seed: 6238, numRuns }));
  });
}

t.test('a bad body is refused with its cause', async (t) => {
  const deep = `{"username":${'['.repeat(5000)}${']'.repeat(5000)}}`;
  for (const [payload, problem, headers = JSON_TYPE] of [
    [{ username: 'a' }, { code: 'invalid_request', field: 'password' }],
    [{ username: 'a', password: 'b', use_cookies: true }, { field: 'use_cookies' }],
    [{ username: 'a', password: 'b', use_cookie: 'yes' }, { field: 'use_cookie' }],
    ['{"username":', { field: 'body', detail: /valid JSON/ }],
    ['[]', { field: 'body', detail: /JSON object/ }],
    ['{"__proto__":{}}', { field: 'body' }],
    [Buffer.from('{"username":"\xff"}', 'latin1'), { detail: /UTF-8/ }],
    [
      { username: 'a', password: '\ud800' },
      { field: 'password', detail: /well-formed/ },
    ],
    [deep, { field: 'username', detail: /nested/ }],
    [{ username: 'a'.repeat(16 * 1024) }, { status: 413, code: 'body_too_large' }],
    ['a=b', { status: 415, code: 'unsupported_media_type' }, { 'content-type': 'text/plain' }],
  ]) {
    const answer = await gate.post('/login', payload, { headers });
    t.match(answer.body, problem);
    t.match(answer.headers['content-type'], 'application/problem+json');
  }
});

t.test('an unknown path and a broken one are problems too', async (t) => {
  t.equal((await gate.get('/nowhere')).outcome, '404 not_found');
  t.equal((await gate.get('/login')).outcome, '404 not_found');
  t.equal((await gate.get('/%zz')).outcome, '400 invalid_request');
});
