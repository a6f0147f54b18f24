import t from 'tap';
import { ADMIN_TOKEN, openGate, SERVICE_TOKEN } from '../support/gate.ts';
import { askForCode, newAddress, openMailbox, withAddress } from '../support/mail.ts';
import { addPasskey, ORIGIN } from '../support/passkey.ts';
import { providerSettings, startProvider } from '../support/provider.ts';
import { openGateWithRoutes } from '../support/routes.ts';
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

const RECENT = ['access', 'stepped-up access'];
const SIGNED_IN = [...RECENT, 'stale access', 'remembered access'];
const PUBLIC = 'public';

/** Kept apart from the product's own table. A route that is not named here takes SIGNED_IN. */
const OPENED_BY = [
  [/^GET \/(|health|ready|openapi\.json|\.well-known\/.*|docs(\/.*)?)$/, PUBLIC],
  [/^(POST \/(signup(\/email)?|login(\/webauthn\/options)?|password\/forgot)|OPTIONS \*)$/, PUBLIC],
  [
    /^POST \/challenge\/totp$/,
    ['challenge', 'step-up challenge', 'passkey challenge', 'reset challenge'],
  ],
  [/^POST \/challenge\/webauthn$/, ['passkey challenge']],
  [/^POST \/login\/webauthn$/, ['login']],
  [/^POST \/login\/email$/, PUBLIC],
  [/^(GET \/providers|POST \/login\/provider\/options)$/, PUBLIC],
  [/^POST \/login\/provider$/, ['provider login']],
  [/^POST \/identities\/options$/, RECENT],
  [/^POST \/identities$/, ['link']],
  [/^POST \/step-up\/redeem$/, ['action']],
  [/^POST \/password\/reset$/, ['reset']],
  [/^\w+ \/admin\//, ['admin']],
  [/^GET \/revocations$/, ['service']],
  [/^POST \/email\/verify$/, ['verification']],
  [/^POST \/refresh$/, []],
  [/^POST \/logout$/, [...SIGNED_IN, 'ended access']],
  [/^(POST \/factors\/.*|GET \/factors\/:id\/qr)$/, [...RECENT, 'enrollment']],
  [/^((DELETE|PATCH) \/.*|POST \/(recovery-codes|password|me\/email))$/, RECENT],
];

const box = await openMailbox(t);
const { gate, routes } = await openGateWithRoutes(t, {
  ...box.settings,
  ...providerSettings(await startProvider(t)),
  PASSKEY_LOGIN: 'true',
  LOGIN_BY_EMAIL: 'true',
  EMAIL_CODE_LOGIN: 'true',
  SERVICE_TOKEN,
  STEP_UP_MAX_AGE: '100',
  WEBAUTHN_ORIGINS: ORIGIN,
});
const strict = await gate.twin({ REQUIRE_2FA: 'true' });
let names = 0;

/** Each belongs to an account of its own, so that using one cannot spoil another. */
const KINDS = {
  async 'stale access'() {
    const { access } = await signUp(gate);
    gate.clock.advance(101);
    return access;
  },
  async 'remembered access'() {
    const user = await logIn(gate, await signUpWith2fa(gate), { remember_device: true });
    const login = gate.post('/login', { ...user.credentials, device_token: user.device });
    return (await ok(login)).access_token;
  },
  async 'ended access'() {
    const { access } = await signUp(gate);
    await ok(gate.post('/logout', {}, access));
    return access;
  },
  device: async () =>
    (await logIn(gate, await signUpWith2fa(gate), { remember_device: true })).device,
  access: async () => (await signUpWith2fa(gate)).access,
  challenge: async () => challengeFor(gate, await signUpWith2fa(gate)),
  'passkey challenge': async () => challengeFor(gate, await addPasskey(gate, await signUp(gate))),
  'step-up challenge': async () =>
    (await ok(gate.post('/step-up', {}, (await signUpWith2fa(gate)).access))).challenge_token,
  action: async () => (await stepUp(gate, await signUp(gate), { action: 'pay' })).action_token,
  'stepped-up access': async () => (await stepUp(gate, await signUp(gate))).access_token,
  enrollment: async () =>
    (await ok(strict.post('/signup', { username: `e${names++}`, password: PASSWORD })))
      .enrollment_token,
  reset: async () => resetTokenFor(gate, await signUp(gate)),
  verification: async () =>
    (await ok(gate.post('/password/forgot', { email: newAddress() }))).verification_token,
  async 'reset challenge'() {
    const { email } = await withAddress(gate, await signUpWith2fa(gate));
    return (await ok((await askForCode({ gate, box }, '/password/forgot', { email })).send()))
      .challenge_token;
  },
  refresh: async () => (await signUp(gate)).refresh,
  login: async () => (await ok(gate.post('/login/webauthn/options'))).login_token,
  'provider login': async () =>
    (await ok(gate.post('/login/provider/options', { provider: 'acme' }))).login_token,
  async link() {
    const { access } = await signUp(gate);
    return (await ok(gate.post('/identities/options', { provider: 'acme' }, access))).link_token;
  },
  admin: () => ADMIN_TOKEN,
  service: () => SERVICE_TOKEN,
  garbage: () => 'not.a.token',
  none: () => undefined,
};

/** Tokens that a route should refuse are made once: a refusal must leave them as they were. */
async function mintAll() {
  const tokens = {};
  for (const [kind, mint] of Object.entries(KINDS)) tokens[kind] = await mint();
  return tokens;
}

function refusalOf(kind, openedBy) {
  if (['ended access', 'device', 'refresh', 'garbage', 'none'].includes(kind)) {
    return '401 invalid_token';
  }
  const needsMore = SIGNED_IN.includes(kind) && openedBy.includes('access');
  return needsMore ? '401 insufficient_user_authentication' : '403 insufficient_scope';
}

const expected = (route) =>
  OPENED_BY.find(([pattern]) => pattern.test(route.name.replace(/^HEAD/, 'GET')))?.[1] ?? SIGNED_IN;

const isRefusal = ({ headers }) => /^Bearer/.test(headers['www-authenticate']);

t.test('every other kind of token is refused at every route, whatever the body', async (t) => {
  const tokens = await mintAll();
  t.ok(routes.length > 25, 'the route table was read');
  for (const route of routes.filter((route) => expected(route) !== PUBLIC)) {
    const openedBy = expected(route);
    const bodies = /GET|HEAD/.test(route.method) ? [undefined] : [route.example, '{', { x: 1 }];
    const wrong = [];
    async function tryKind(kind) {
      // Where a refresh token may be in the body, a broken body is the cause to report.
      for (const body of /refresh|logout/.test(route.url) ? [{}] : bodies) {
        const headers = { 'content-type': 'application/json' };
        const answer = await gate.call(route.method, route.path, body, {
          token: tokens[kind],
          headers,
        });
        const refusal = refusalOf(kind, openedBy);
        const right =
          route.method === 'HEAD' ? refusal.startsWith(answer.status) : answer.outcome === refusal;
        if (!right || !isRefusal(answer)) wrong.push(`${kind}: ${answer.outcome}`);
      }
    }
    await Promise.all(
      Object.keys(KINDS)
        .filter((kind) => !openedBy.includes(kind))
        .map(tryKind),
    );
    t.strictSame(wrong, [], route.name);
  }
});

t.test('each route opens for its own kinds', async (t) => {
  for (const route of routes.filter(({ method }) => method !== 'HEAD')) {
    for (const kind of expected(route) === PUBLIC ? ['none'] : expected(route)) {
      const token = await KINDS[kind]();
      const answer = await gate.call(route.method, route.path, route.example, token);
      const refused = isRefusal(answer) && answer.body.code !== 'invalid_credentials';
      t.ok(!refused && answer.status < 500, `${route.name} with ${kind}: ${answer.outcome}`);
    }
  }
});

t.test('a secret opens its routes only when every byte is right', async (t) => {
  for (const [path, secret] of [
    ['/admin/events', ADMIN_TOKEN],
    ['/revocations', SERVICE_TOKEN],
  ]) {
    t.equal((await gate.get(path, secret)).outcome, '200');
    const [start, rest] = [secret.slice(0, -1), secret.slice(1)];
    // In UTF-8, é is two bytes: one guess has the secret's length, and one its size.
    const guesses = [
      start,
      `${start}_`,
      `_${rest}`,
      `${secret}_`,
      `${start}é`,
      `${start.slice(0, -1)}é`,
    ];
    for (const guess of guesses)
      t.equal((await gate.get(path, guess)).outcome, '401 invalid_token', guess);
  }
});

t.test('only a refresh token refreshes, in the body or in the cookie', async (t) => {
  for (const [kind, token] of Object.entries(await mintAll())) {
    const outcome = kind === 'refresh' ? '200' : '401 invalid_token';
    t.equal((await gate.post('/refresh', { refresh_token: token })).outcome, outcome, kind);
    const headers = { cookie: `stepgate_refresh=${token}` };
    t.equal((await gate.post('/refresh', {}, { headers })).outcome, outcome, kind);
  }
});

t.test('a route that declares nothing needs an access token', async (t) => {
  const gate = await openGate(t);
  gate.app.get('/added-later', () => ({}));
  const user = await signUpWith2fa(gate);
  t.equal((await gate.get('/added-later')).outcome, '401 invalid_token');
  const challenge = await challengeFor(gate, user);
  t.equal((await gate.get('/added-later', challenge)).outcome, '403 insufficient_scope');
  t.equal((await gate.get('/added-later', user.access)).outcome, '200');
});
