import { createHash } from 'node:crypto';
import { createServer } from 'node:http';
import t from 'tap';
import { ADMIN_TOKEN, openGate } from '../support/gate.ts';
import { served } from '../support/guarded.ts';
import { logIn, ok, PASSWORD, resetTokenFor, signUp } from '../support/users.ts';

const BREACHED = 'correct horse battery staple';
const sha1 = (text) => createHash('sha1').update(text).digest('hex').toUpperCase();

/** Answers as the documentation of Pwned Passwords says, with `PASSWORD` among the padding. */
async function openRangeService(t) {
  const list = ({ url }) =>
    [
      [sha1(BREACHED), 368],
      [sha1(PASSWORD), 0],
    ].filter(([hash]) => url.endsWith(hash.slice(0, 5)));
  const service = {
    requests: [],
    answer: (response, request) =>
      response.end(
        [
          `${'0'.repeat(35)}:3`,
          ...list(request).map(([hash, count]) => `${hash.slice(5)}:${count}`),
        ].join('\r\n'),
      ),
  };
  const server = createServer(
    (request, response) => (service.requests.push(request), service.answer(response, request)),
  );
  const { url } = await served(t, server.listen(0, '127.0.0.1'));
  return { service, gate: await openGate(t, { BREACHED_PASSWORDS_URL: `${url}/range/` }) };
}

t.test(
  'a breached password is refused wherever one is set, and only five characters leave',
  async (t) => {
    const { service, gate } = await openRangeService(t);
    const user = await signUp(gate);
    t.has(service.requests, [
      {
        method: 'GET',
        url: `/range/${sha1(PASSWORD).slice(0, 5)}`,
        headers: { 'add-padding': 'true' },
      },
    ]);
    t.notMatch(service.requests[0].rawHeaders.join(), sha1(PASSWORD).slice(5, 11));
    for (const request of [
      gate.post('/signup', { username: 'a', password: BREACHED }),
      gate.post('/signup', { username: 'a', password: BREACHED.replace('c', 'ｃ') }),
      gate.post('/admin/accounts', { username: 'a', password: BREACHED }, ADMIN_TOKEN),
      gate.post('/password', { current_password: PASSWORD, new_password: BREACHED }, user.access),
      gate.post('/password/reset', { new_password: BREACHED }, await resetTokenFor(gate, user)),
    ])
      t.match((await request).body, { code: 'weak_password', detail: /breach/ });
    await logIn(gate, user);
    t.equal(service.requests.length, 6, 'a login asks nothing');
  },
);

t.test(
  'a range service that is slow or wrong lets the password through, and is counted',
  async (t) => {
    const { service, gate } = await openRangeService(t);
    const hit = `${sha1(BREACHED).slice(5)}:1\r\n`;
    const faults = {
      silent: () => {},
      dribbling: (response) => response.write(hit),
      limited: (response) => response.writeHead(429).end(hit),
      moved: (response) => response.writeHead(302, { location: '/range/00000' }).end(),
      'a page': (response) => response.end('<html>'),
      empty: (response) => response.end(),
      huge: (response) => response.end(hit.repeat(50_000)),
      'cut off': (response) => response.destroy(),
    };
    for (const [username, answer] of Object.entries(faults)) {
      service.answer = answer;
      t.equal(
        (await gate.post('/signup', { username, password: BREACHED })).outcome,
        '201',
        username,
      );
    }
    t.equal(service.requests.length, 8);
    t.match(
      (await gate.get('/admin/metrics', ADMIN_TOKEN)).body.toString(),
      'stepgate_breach_checks_total{outcome="failed"} 8',
    );
    t.notMatch(gate.log.join(), `/${sha1(BREACHED).slice(0, 5)}`);
  },
);

t.test('a password with a denied word is refused, however the word is typed', async (t) => {
  const gate = await openGate(t, { PASSWORD_DENY_WORDS: 'Tiny Bank, 銀行' });
  for (const password of [
    'my TINY-BANK 2026',
    'ｔｉｎｙｂａｎｋ4711',
    'わたしの銀行のあいことば',
  ]) {
    t.match((await gate.post('/signup', { username: 'a', password })).body, {
      code: 'weak_password',
      detail: /contains/,
    });
  }
  t.equal(
    (await gate.post('/signup', { username: 'a', password: 'tiny kettle bank' })).outcome,
    '201',
  );
  await t.rejects(gate.twin({ PASSWORD_DENY_WORDS: 'acme,--' }), /three letters/);
});

t.test(
  "a session's idle and total life are settings, which also shorten the sessions that exist",
  async (t) => {
    const lax = await openGate(t);
    const gate = await lax.twin({ SESSION_IDLE_TTL: '900', SESSION_TTL: '2000' });
    const refresh = async (user) => {
      const { outcome, body } = await gate.post('/refresh', { refresh_token: user.refresh });
      user.refresh = body.refresh_token;
      return outcome;
    };
    const [busy, idle, older] = [await signUp(gate), await signUp(gate), await signUp(lax)];
    gate.clock.advance(899);
    t.equal(await refresh(busy), '200');
    gate.clock.advance(1);
    t.strictSame([await refresh(idle), await refresh(older)], Array(2).fill('401 invalid_token'));
    for (const [seconds, outcome] of [
      [800, '200'],
      [299, '200'],
      [1, '401 invalid_token'],
    ]) {
      gate.clock.advance(seconds);
      t.equal(await refresh(busy), outcome);
    }
    t.equal(
      (await gate.post('/login', { ...busy.credentials, use_cookie: true })).cookies[0].maxAge,
      900,
    );
    await t.rejects(lax.twin({ SESSION_IDLE_TTL: '600' }), /longer than ACCESS_TOKEN_TTL/);
  },
);

t.test(
  "the operator ends everyone's sessions at once, and no flood removes the record",
  async (t) => {
    const gate = await openGate(t);
    const user = await signUp(gate);
    await gate.sql(`insert into stepgate.sessions (id, account_id, use_cookie, amr, acr, remembered_device, address, created_at, last_used_at, expires_at)
    select gen_random_uuid(), account_id, use_cookie, amr, acr, false, address, created_at, last_used_at, expires_at from stepgate.sessions, generate_series(1, 4999)`);
    t.equal(
      (await gate.delete(`/admin/sessions?account_id=${user.id}`, ADMIN_TOKEN)).outcome,
      '400 invalid_request',
    );
    t.strictSame((await gate.delete('/admin/sessions', ADMIN_TOKEN)).body, { ended: 5000 });
    t.equal((await gate.get('/me', user.access)).outcome, '401 invalid_token');
    await logIn(gate, user);

    await gate.sql(
      `insert into stepgate.events (type, actor, data, created_at, expires_at) select 'login_failed', 'user', '{}', now(), now() + '1 day' from generate_series(1, 101)`,
    );
    await gate.post('/login', { username: 'nobody', password: PASSWORD });
    t.has((await ok(gate.get('/admin/events?type=all_sessions_ended', ADMIN_TOKEN))).events, [
      { actor: 'admin', data: { ended: 5000 } },
    ]);
  },
);
