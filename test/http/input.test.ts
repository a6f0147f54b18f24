import { randomUUID } from 'node:crypto';
import fc from 'fast-check';
import t from 'tap';
import { ADMIN_TOKEN, APP_TOKEN, SERVICE_TOKEN } from '../support/gate.ts';
import { link, newPerson, visit } from '../support/identities.ts';
import { askForCode, newAddress, openMailbox } from '../support/mail.ts';
import { addPasskey, ORIGIN, VERIFIED } from '../support/passkey.ts';
import { providerSettings, startProvider } from '../support/provider.ts';
import { openGateWithRoutes } from '../support/routes.ts';
import {
  challengeFor,
  codeAt,
  logIn,
  nextCode,
  ok,
  resetTokenFor,
  signUpWith2fa,
  stepUp,
} from '../support/users.ts';

const box = await openMailbox(t);
const acme = await startProvider(t, { clock: () => gate.clock() });
const { gate, routes, handled } = await openGateWithRoutes(t, {
  ...box.settings,
  ...providerSettings(acme),
  PASSKEY_LOGIN: 'true',
  LOGIN_BY_EMAIL: 'true',
  EMAIL_CODE_LOGIN: 'true',
  SERVICE_TOKEN,
  APP_TOKEN,
  MAIL_RATE_PER_HOUR: '100000',
  WEBAUTHN_ORIGINS: ORIGIN,
  TRUST_PROXY: '127.0.0.1',
});
const JSON_TYPE = { 'content-type': 'application/json' };

const text = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.string({ unit: 'grapheme', maxLength: 300, size: 'max' }),
  fc.constantFrom('', ' ', '\0', 'a\0b', '\ud800', "'; --", '%', '\\', '{a,"}', '123456', '-1'),
  fc.constantFrom('__proto__', '\ufdfa'.repeat(128), '9'.repeat(30), '1e400', '-Infinity', 'NaN'),
);
const json = fc.oneof(text, fc.jsonValue({ stringUnit: 'binary' }), fc.dictionary(text, text));
const headerText = fc.string().map((value) => `${value}\t\xe9\x85`);
const HEADERS = ['user-agent', 'cookie', 'x-request-id', 'x-forwarded-for', 'accept-language'];
const SPENDS =
  /^DELETE \/(me|sessions\/)|^POST \/(challenge|password|step-up\/redeem|email|identities$|login\/)/;
const LEAVES_ACCOUNT_ALONE =
  /^GET |^POST \/(signup|password\/forgot|login\/(email|provider|webauthn\/options))/;

const isObject = (value) => value?.constructor === Object;
const merge = (base = {}, fields = {}) => ({
  ...base,
  ...Object.fromEntries(
    Object.entries(fields).map(([name, value]) => [
      name,
      isObject(value) && isObject(base[name]) ? merge(base[name], value) : value,
    ]),
  ),
});
const encode = (value) => encodeURIComponent(value.toWellFormed());

let unchangedUser;

/** A user with both kinds of factor. A new one is made only if the last may have been changed. */
async function userFor(name) {
  const user =
    unchangedUser ?? (await addPasskey(gate, await signUpWith2fa(gate), { more: VERIFIED }));
  unchangedUser = LEAVES_ACCOUNT_ALONE.test(name) ? user : undefined;
  return user;
}

/** A request that the route's handler accepts. Odd input varies it. */
async function goodRequest({ name, url, example }) {
  const user = await userFor(name);
  const good = { token: user.access, id: user.id, body: example };
  const pending = () => ok(gate.post('/factors/totp', {}, user.access));
  const first = async (list) => (await ok(gate.get(`/${list}`, user.access)))[list][0].id;
  const special = {
    '/signup': () => ({ body: { ...example, username: randomUUID() } }),
    '/signup/email': () => ({ body: { ...example, email: newAddress() } }),
    '/me': () => ({ body: example && { username: randomUUID() } }),
    async '/email/verify'() {
      const { token, code } = await askForCode(
        { gate, box },
        '/me/email',
        { email: newAddress() },
        user.access,
      );
      return { token, body: { code } };
    },
    '/login/provider/options': () => ({ body: { ...example, provider: acme.name } }),
    '/login/provider': () => visit(gate, acme, newPerson()),
    '/identities/options': () => ({ body: { ...example, provider: acme.name } }),
    '/identities': () => example && visit(gate, acme, newPerson(), user.access),
    '/identities/:id': async () => ({ id: (await ok(link(gate, acme, newPerson(), user))).id }),
    '/revocations': () => ({ token: SERVICE_TOKEN }),
    async '/login/webauthn'() {
      const { login_token: token, options } = await ok(gate.post('/login/webauthn/options'));
      return {
        token,
        body: { credential: user.passkey.get(options, { more: VERIFIED, userHandle: user.id }) },
      };
    },
    '/login': () => ({ body: user.credentials }),
    '/refresh': () => ({ body: { refresh_token: user.refresh } }),
    '/session': () => ({
      body: { refresh_token: user.refresh },
      headers: { 'stepgate-app-token': APP_TOKEN },
    }),
    '/challenge/totp': async () => ({
      token: await challengeFor(gate, user),
      body: { code: nextCode(gate, user) },
    }),
    async '/challenge/webauthn'() {
      const { challenge_token: token, options } = await ok(gate.post('/login', user.credentials));
      return { token, body: { credential: user.passkey.get(options) } };
    },
    '/factors/:id': () => ({ id: user.factorId }),
    '/factors/:id/qr': pending,
    async '/factors/:id/confirm'() {
      const { id, secret } = await pending();
      return { id, body: { code: codeAt(secret, gate.clock()) } };
    },
    '/sessions/:id': async () => ({ id: await first('sessions') }),
    async '/devices/:id'() {
      await logIn(gate, user, { remember_device: true });
      return { id: await first('devices') };
    },
    '/password/reset': async () => ({ token: await resetTokenFor(gate, user) }),
    async '/step-up/redeem'() {
      const { action_token: token } = await stepUp(gate, user, { action: 'pay' });
      return { token, body: { sub: user.id, action: 'pay' } };
    },
    '/docs/static/*': () => ({ id: 'swagger-ui.css' }),
  };
  if (url.startsWith('/admin')) {
    const body = example?.username ? { ...example, username: randomUUID() } : example;
    return { ...good, token: ADMIN_TOKEN, body, factorId: user.factorId };
  }
  return { ...good, ...(await special[url]?.()) };
}

/** Mostly odd values of the field's own type, since one of another type never passes validation. */
function oddValue(schema) {
  const choices = schema.enum ?? schema.items?.enum;
  const own = {
    string: choices ? fc.constantFrom(...choices) : text,
    boolean: fc.boolean(),
    integer: fc.integer({ min: 0, max: 101 }),
    array: fc.array(fc.oneof(text, fc.constantFrom('NULL', 'a.b')), { maxLength: 3 }),
    object: schema.properties ? oddFields(schema) : fc.dictionary(text, json, { maxKeys: 3 }),
  }[schema.type];
  return own ? fc.oneof({ weight: 4, arbitrary: own }, json) : json;
}

function oddFields(schema) {
  const fields = Object.entries(schema?.properties ?? {});
  if (fields.length === 0) return fc.constant({});
  return fc.oneof(
    ...fields.map(([name, field]) => oddValue(field).map((value) => ({ [name]: value }))),
  );
}

function changes({ schema }) {
  const rarely = (arbitrary) =>
    fc.oneof(arbitrary, { weight: 5, arbitrary: fc.constant(undefined) });
  return fc.record({
    id: rarely(text.map(encode)),
    query: fc.oneof(oddFields(schema.querystring), fc.constant({})),
    fields: fc.oneof({ weight: 4, arbitrary: oddFields(schema.body) }, fc.constant({})),
    wholeBody: rarely(json),
    headers: fc.record(Object.fromEntries(HEADERS.map((name) => [name, headerText]))),
  });
}

for (const route of routes.filter(({ method }) => !/HEAD|OPTIONS/.test(method))) {
  t.test(`odd input to ${route.name} reaches its handler and never gives a 500`, async (t) => {
    let good = await goodRequest(route);
    let [successes, renewals] = [0, 0];

    async function send({ id = good.id, query = {}, fields, wholeBody, headers }) {
      // Keeps the waits that wrong answers start from hiding the code behind them.
      await gate.sql(
        `delete from stepgate.attempts;
         update stepgate.sessions set step_up_failures = 0 where step_up_failures > 0;
         update stepgate.verifications set failures = 0 where failures > 0`,
      );
      const asText = (value) =>
        (typeof value === 'string' ? value : JSON.stringify(value)).toWellFormed();
      const response = await gate.app.inject({
        method: route.method,
        url: route.url.replace(':factor_id', good.factorId).replace(/:\w+|\*/g, () => id),
        query: Object.fromEntries(
          Object.entries(query).map(([name, value]) => [name, asText(value)]),
        ),
        payload:
          route.method === 'GET'
            ? undefined
            : JSON.stringify(wholeBody ?? merge(good.body, fields)),
        headers: {
          ...headers,
          ...good.headers,
          ...JSON_TYPE,
          authorization: `Bearer ${good.token}`,
        },
      });
      const { statusCode } = response;
      if (statusCode < 400) successes++;
      return statusCode < 400 || (statusCode < 500 && response.json().status === statusCode);
    }

    handled.clear();
    const property = fc.asyncProperty(changes(route), async (change) => {
      const sound = await send(change);
      // A success may have spent the token.
      if (successes > renewals && SPENDS.test(route.name) && renewals++ < 3)
        good = await goodRequest(route);
      return sound;
    });
    await t.resolves(fc.assert(property, { seed: 6238, numRuns: route.schema.body ? 40 : 12 }));
    t.ok(handled.get(route.name) >= 3, `the handler ran ${handled.get(route.name)} times`);

    good = await goodRequest(route);
    successes = 0;
    await send({ headers: Object.fromEntries(HEADERS.map((name) => [name, '{{"\\\xe9'])) });
    t.equal(successes, 1, 'and it runs to its end');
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
