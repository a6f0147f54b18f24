// Measures the cost of authenticating a request, in Stepgate and in an API that uses the guard.
import { fileURLToPath } from 'node:url';
import { query } from '../test/support/postgres.js';
import { startBetterAuth } from './support/better-auth.js';
import { medians, report, signIn } from './support/measure.js';
import { serve } from './support/process.js';
import { importAccounts, settings, startStepgate } from './support/stepgate.js';
import { reads } from './support/wrk.js';

const API = fileURLToPath(new URL('support/api-server.js', import.meta.url));
const [ACCOUNTS, SESSIONS, REVOKED] = [10_000, 1000, 100_000];
const SERVICE_TOKEN = 's'.repeat(32);

export async function run({ newDatabase }) {
  const [env, peerUrl] = [
    { ...settings(await newDatabase()), ACCESS_TOKEN_TTL: '3600' },
    await newDatabase(),
  ];
  await importAccounts(env, 'argon2id', ACCOUNTS);
  const ours = await startStepgate(env, 'argon2id');
  const theirs = await startBetterAuth(peerUrl, 'argon2id', ACCOUNTS);
  const cached = await startBetterAuth(peerUrl, 'argon2id', ACCOUNTS, {
    totp: theirs.totp,
    COOKIE_CACHE: 'true',
  });
  const sessionsOf = async (product) => (await signIn(product, ACCOUNTS, SESSIONS)).sessions;
  const [tokens, cookies, cachedCookies] = [
    await sessionsOf(ours),
    await sessionsOf(theirs),
    await sessionsOf(cached),
  ];
  await query(
    env.DATABASE_URL,
    `insert into stepgate.revocations (id, expires_at) select gen_random_uuid(), now() + '1 hour' from generate_series(1, ${REVOKED})`,
  );
  for (const url of [env.DATABASE_URL, peerUrl]) await query(url, 'vacuum analyze');

  const lister = await startStepgate({ ...env, SERVICE_TOKEN }, 'argon2id');
  const api = await serve([API], {
    STEPGATE_URL: `http://127.0.0.1:${lister.port}`,
    SERVICE_TOKEN,
  });
  const before = api.memory('VmRSS');
  await api.call('GET', '/guarded', tokens[0]);
  report('A guard with 100,000 revocations vs before', 'MB', api.memory('VmRSS'), before);

  const rates = await medians(2, {
    me: reads(ours, '/me', tokens),
    verify: reads(ours, '/verify', tokens),
    session: reads(theirs, '/api/auth/get-session', cookies),
    cached: reads(cached, '/api/auth/get-session', cachedCookies),
    bare: reads(api, '/bare', tokens),
    guarded: reads(api, '/guarded', tokens),
    asking: reads(await serve([API], { DATABASE_URL: peerUrl }), '/guarded', cookies),
  });
  report('GET /me vs get-session', '/s', rates.me, rates.session);
  report('GET /me vs get-session with the cookie cache', '/s', rates.me, rates.cached);
  report('GET /me vs bare Fastify', '/s', rates.me, rates.bare);
  report('GET /verify vs get-session', '/s', rates.verify, rates.session);
  report('A following guard vs no guard', '/s', rates.guarded, rates.bare, { min: 0.8 });
  report('A following guard vs getSession', '/s', rates.guarded, rates.asking, { min: 30 });
}
