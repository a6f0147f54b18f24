import t from 'tap';
import { dump } from '../support/database.ts';
import { openGate } from '../support/gate.ts';
import { openGateWithRoutes } from '../support/routes.ts';
import { codeAt, nextCode, ok, signUp, signUpWith2fa } from '../support/users.ts';

const APP = 'https://app.example.com';
const { gate, routes } = await openGateWithRoutes(t, { CORS_ORIGINS: APP });

const jar = ({ cookies }) => cookies.map(({ name, value }) => `${name}=${value}`).join('; ');
const cookieLogin = async (instance = gate) =>
  instance.post('/login', { ...(await signUp(instance)).credentials, use_cookie: true });

t.test('the cookie choice carries through the challenge, and no body has the tokens', async (t) => {
  const user = await signUpWith2fa(gate);
  const credentials = { ...user.credentials, use_cookie: true };
  const challenge = await gate.post('/login', credentials);
  t.strictSame(challenge.cookies, []);
  const answer = { code: nextCode(gate, user), remember_device: true };
  const login = await gate.post('/challenge/totp', answer, challenge.body.challenge_token);
  t.match(login.cookies, [
    { name: 'stepgate_refresh', httpOnly: true, sameSite: 'Lax', path: '/', secure: undefined },
    { name: 'stepgate_device', httpOnly: true, maxAge: 30 * 86400 },
  ]);
  const headers = { cookie: jar(login) };
  const refreshed = await gate.post('/refresh', undefined, { headers });
  const moved = await gate.post('/refresh', { refresh_token: refreshed.cookies[0].value });
  const remembered = await gate.post('/login', credentials, { headers });
  for (const { body } of [login, refreshed, moved, remembered]) {
    t.strictSame(Object.keys(body).sort(), ['access_token', 'expires_in', 'status', 'token_type']);
  }
});

t.test('the session that the first factor opens keeps the cookie mode', async (t) => {
  const token = (await cookieLogin()).body.access_token;
  const { id, secret } = await ok(gate.post('/factors/totp', {}, token));
  const code = codeAt(secret, gate.clock());
  const confirmed = await gate.post(`/factors/${id}/confirm`, { code }, token);
  t.equal(confirmed.body.refresh_token, undefined);
  t.equal(
    (await gate.post('/refresh', {}, { headers: { cookie: jar(confirmed) } })).outcome,
    '200',
  );
});

t.test('a cookie refresh takes no body, {}, or an empty JSON body', async (t) => {
  const cookie = jar(await cookieLogin());
  const json = { cookie, 'content-type': 'application/json' };
  t.equal((await gate.post('/refresh', undefined, { headers: { cookie } })).outcome, '200');
  t.equal((await gate.post('/refresh', {}, { headers: json })).outcome, '200');
  t.equal((await gate.post('/refresh', '', { headers: json })).outcome, '200');
});

t.test('a failed refresh leaves the cookie alone', async (t) => {
  const failed = await gate.post('/refresh', {}, { headers: { cookie: 'stepgate_refresh=old' } });
  t.equal(failed.outcome, '401 invalid_token');
  t.strictSame(failed.cookies, []);
});

t.test('a cookie request from a foreign origin is refused and changes nothing', async (t) => {
  const cookie = jar(await cookieLogin());
  const { credentials } = await signUp(gate);
  const before = await dump(gate.env.DATABASE_URL);
  for (const origin of ['https://evil.example', `${APP}.evil.example`, 'null']) {
    for (const url of ['/refresh', '/logout']) {
      const refused = await gate.post(url, {}, { headers: { cookie, origin } });
      t.equal(refused.outcome, '403 origin_not_allowed');
      t.equal(refused.headers['access-control-allow-origin'], undefined);
    }
    const planted = { ...credentials, use_cookie: true };
    const login = await gate.post('/login', planted, { headers: { origin } });
    t.equal(login.outcome, '403 origin_not_allowed');
    const headers = { cookie: 'stepgate_device=any', origin };
    t.equal((await gate.post('/login', credentials, { headers })).outcome, login.outcome);
  }
  t.equal(await dump(gate.env.DATABASE_URL), before);
  for (const origin of [APP, 'http://localhost:3000']) {
    t.equal((await gate.post('/refresh', {}, { headers: { cookie, origin } })).outcome, '200');
  }
});

t.test('an allowed origin may call every route, and read its errors', async (t) => {
  const allowed = {
    'access-control-allow-origin': APP,
    'access-control-allow-credentials': 'true',
  };
  for (const { method, path, name } of routes.filter(({ schema }) => schema.operationId)) {
    if (method === 'HEAD') continue;
    const headers = {
      origin: APP,
      'access-control-request-method': method,
      'access-control-request-headers': 'authorization,content-type',
    };
    const preflight = await gate.call('OPTIONS', path, undefined, { headers });
    const answer = await gate.call(method, path, undefined, { headers: { origin: APP } });
    const grants = {
      'access-control-allow-methods': method,
      'access-control-allow-headers': 'authorization,content-type',
    };
    const exposes = { 'access-control-expose-headers': 'WWW-Authenticate, Retry-After' };
    t.match(preflight, { status: 204, headers: { ...allowed, ...grants } }, name);
    t.match(answer.headers, { ...allowed, ...exposes }, name);
  }
});

t.test(
  'under an https prefix the cookie is Secure, and logout repeats its attributes',
  async (t) => {
    const settings = { PUBLIC_URL: 'https://example.com/auth/', COOKIE_SAME_SITE: 'none' };
    const proxied = await gate.twin(settings);
    const login = await cookieLogin(proxied);
    const attributes = { path: '/auth', httpOnly: true, secure: true, sameSite: 'None' };
    t.has(login.cookies[0], attributes);
    t.equal(login.headers['strict-transport-security'], 'max-age=31536000');
    const logout = await proxied.post('/auth/logout', undefined, {
      headers: { cookie: jar(login) },
    });
    t.has(logout.cookies[0], { ...attributes, name: 'stepgate_refresh', value: '', maxAge: 0 });
  },
);

t.test('the docs load every asset under a prefix, with or without a final slash', async (t) => {
  const proxied = await gate.twin({ PUBLIC_URL: 'https://example.com/auth' });
  t.equal((await proxied.get('/')).headers.location, '/auth/docs');
  t.strictSame((await proxied.get('/openapi.json')).body.servers, [{ url: '/auth' }]);
  for (const page of ['/auth/docs', '/auth/docs/']) {
    const html = String((await proxied.get(page)).body);
    const links = [...html.matchAll(/(?:src|href)="([^"]+)"/g)].map(([, link]) => link);
    t.ok(links.length > 4);
    for (const link of links) {
      const { pathname } = new URL(link, `https://example.com${page}`);
      t.match(pathname, /^\/auth\//);
      t.equal((await proxied.get(pathname.slice('/auth'.length))).outcome, '200', pathname);
    }
  }
});

t.test('answers are not stored, framed or sniffed', async (t) => {
  for (const { headers } of [await cookieLogin(), await gate.get('/nowhere')]) {
    t.has(headers, {
      'cache-control': 'no-store',
      'content-security-policy': "default-src 'none';frame-ancestors 'none'",
      'x-content-type-options': 'nosniff',
      'referrer-policy': 'no-referrer',
    });
  }
  const docs = await gate.get('/docs');
  t.notMatch(docs.headers['content-security-policy'], /upgrade-insecure-requests/);
});

t.test('X-Forwarded-For counts only from a trusted proxy', async (t) => {
  const gate = await openGate(t, { TRUST_PROXY: '10.0.0.0/8' });
  const { credentials } = await signUp(gate);
  for (const [from, forwarded, address] of [
    ['192.0.2.1', '198.51.100.7', '192.0.2.1'],
    ['10.0.0.1', '203.0.113.5, 198.51.100.7', '198.51.100.7'],
    ['10.0.0.1', '198.51.100.7:4711', '198.51.100.7'],
    ['10.0.0.1', '203.0.113.7, 10.0.0.5:41000', '203.0.113.7'],
    ['::ffff:10.0.0.1', '[2001:db8::7]:443,[::ffff:10.0.0.5]:80', '2001:db8::7'],
    ['10.0.0.1', '203.0.113.7, unknown, 10.0.0.5', '10.0.0.5'],
    ['10.0.0.1', 'not an address', '10.0.0.1'],
  ]) {
    await ok(gate.post('/login', credentials, { from, headers: { 'x-forwarded-for': forwarded } }));
    const newest = 'select address from stepgate.sessions order by seq desc limit 1';
    t.strictSame(await gate.sql(newest), [{ address }]);
  }
});

t.test('logout ends the sessions of both the cookie and the bearer token', async (t) => {
  const [inCookie, user, other] = [await cookieLogin(), await signUp(gate), await signUp(gate)];
  const lone = await cookieLogin();
  for (const [token, cookie, ended] of [
    [user.access, jar(inCookie), [user.access, inCookie.body.access_token]],
    [other.access, 'stepgate_refresh=from-another-database', [other.access]],
    ['expired.or.garbled', jar(lone), [lone.body.access_token]],
  ]) {
    t.equal((await gate.post('/logout', {}, { token, headers: { cookie } })).outcome, '204');
    for (const access of ended)
      t.equal((await gate.get('/me', access)).outcome, '401 invalid_token');
  }
});
