import { decodeJwt } from 'jose';
import t from 'tap';
import { newFolder } from '../support/database.ts';
import { openGate } from '../support/gate.ts';
import { withEmptyCluster } from '../support/pglite/folder.ts';
import { codeAt, nextCode, PASSWORD } from '../support/users.ts';

const databases = {
  PostgreSQL: () => ({}),
  PGlite: async (t) => ({
    DATABASE_URL: undefined,
    SECRET_KEY: undefined,
    DATA_DIR: await withEmptyCluster(newFolder(t)),
  }),
};

for (const [name, settings] of Object.entries(databases)) {
  t.test(`the walk-through runs on ${name}`, async (t) => {
    const gate = await openGate(t, { ...(await settings(t)), PASSWORD_HASH: undefined });
    const alice = { username: 'alice', password: PASSWORD };

    const signup = await gate.post('/signup', alice);
    t.equal(signup.outcome, '201');
    t.has(signup.body, { status: 'authenticated', token_type: 'Bearer', expires_in: 600 });
    t.strictSame((await gate.get('/me', signup.body.access_token)).body, {
      id: decodeJwt(signup.body.access_token).sub,
      username: 'alice',
      email: null,
      has_password: true,
      claims: {},
      profile: {},
      required_acr: null,
      roles: [],
      two_factor_enabled: false,
      recovery_codes_left: 0,
    });
    t.equal((await gate.post('/logout', undefined, signup.body.access_token)).outcome, '204');
    t.equal((await gate.get('/me', signup.body.access_token)).outcome, '401 invalid_token');

    const { access_token: weak } = (await gate.post('/login', alice)).body;
    t.has(decodeJwt(weak), { amr: ['pwd'], acr: 'aal1', scope: 'user' });
    const { id, secret } = (await gate.post('/factors/totp', undefined, weak)).body;
    const code = codeAt(secret, gate.clock());
    const confirmed = (await gate.post(`/factors/${id}/confirm`, { code }, weak)).body;
    t.equal(new Set(confirmed.recovery_codes).size, 10);
    t.equal((await gate.get('/me', weak)).outcome, '401 invalid_token');
    t.equal(
      (await gate.post('/logout', { refresh_token: confirmed.refresh_token })).outcome,
      '204',
    );

    const { challenge_token: challenge, ...rest } = (await gate.post('/login', alice)).body;
    t.strictSame(rest, {
      status: 'challenge_required',
      token_type: 'Bearer',
      expires_in: 300,
      methods: ['totp', 'recovery_code'],
    });
    t.equal(decodeJwt(challenge).scope, 'challenge:totp');
    t.equal((await gate.get('/me', challenge)).outcome, '403 insufficient_scope');
    t.equal(
      (await gate.post('/challenge/totp', { code }, challenge)).outcome,
      '422 code_already_used',
    );

    const login = await gate.post(
      '/challenge/totp',
      { code: nextCode(gate, { secret }) },
      challenge,
    );
    t.has(decodeJwt(login.body.access_token), { amr: ['pwd', 'otp', 'mfa'], acr: 'aal2' });
    const refreshed = await gate.post('/refresh', { refresh_token: login.body.refresh_token });
    const repeated = await gate.post('/refresh', { refresh_token: login.body.refresh_token });
    t.equal(repeated.body.refresh_token, refreshed.body.refresh_token);
    const me = await gate.get('/me', refreshed.body.access_token);
    t.has(me.body, { two_factor_enabled: true, recovery_codes_left: 10 });
  });
}
