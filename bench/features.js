// Measures the cost of turning on every optional feature, and how fast a backlog drains.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { query } from '../test/support/postgres.js';
import { expect } from './support/http.js';
import { medians, rate, report, several, signIn } from './support/measure.js';
import { importAccounts, settings, startStepgate } from './support/stepgate.js';
import { reads } from './support/wrk.js';

const [ACCOUNTS, SESSIONS] = [10_000, 500];

export async function run({ newDatabase }) {
  let received = 0;
  const receiver = createServer((request, response) =>
    request.resume().on('end', () => (received++, response.end())),
  );
  await once(receiver.listen(0, '127.0.0.1'), 'listening');
  const { port } = receiver.address();
  const webhooks = {
    WEBHOOK_URL: `http://127.0.0.1:${port}`,
    WEBHOOK_SECRET: `whsec_${'A'.repeat(32)}`,
  };
  // These logins send no mail and use no provider, so nothing connects to the receiver for those.
  const all = {
    ...webhooks,
    SMTP_URL: `smtp://127.0.0.1:${port}`,
    MAIL_FROM: 'auth@example.com',
    MAIL_NEW_LOGINS: 'true',
    LOGIN_BY_EMAIL: 'true',
    EMAIL_CODE_LOGIN: 'true',
    WEBAUTHN_ORIGINS: 'http://localhost',
    PASSKEY_LOGIN: 'true',
    REQUIRE_2FA_ROLES: 'member',
    REQUIRE_PASSKEY_ROLES: 'owner',
    ADMIN_ROLE: 'admin',
    SUPPORT_ROLE: 'support',
    PROVIDERS: 'acme',
    PROVIDER_ACME_ISSUER: `http://127.0.0.1:${port}`,
    PROVIDER_ACME_CLIENT_ID: 'stepgate',
    PROVIDER_ACME_CLIENT_SECRET: 'c'.repeat(32),
    PROVIDER_REDIRECT_URIS: 'http://localhost/callback',
    SIGNUP_HOOK_URL: `http://127.0.0.1:${port}`,
    SIGNUP_HOOK_SECRET: `whsec_${'B'.repeat(32)}`,
    ADMIN_TOKEN: 'a'.repeat(32),
    APP_TOKEN: 'p'.repeat(32),
    SERVICE_TOKEN: 's'.repeat(32),
  };

  async function prepare(features) {
    const env = { ...settings(await newDatabase()), ACCESS_TOKEN_TTL: '3600' };
    await importAccounts(env, 'argon2id', ACCOUNTS);
    // Each account has a role and an email address, and has logged in from this network before.
    await query(
      env.DATABASE_URL,
      `update stepgate.accounts set roles = '{member}';
       insert into stepgate.emails select id, username, username_key from stepgate.accounts;
       insert into stepgate.known_networks (account_id, network, expires_at, second_factor_until)
         select id, '127.0.0.1', now() + '1 day', now() + '1 day' from stepgate.accounts`,
    );
    const start = () => startStepgate({ ...env, ...features }, 'argon2id');
    const first = await start();
    const { sessions, logIn } = await signIn(first, ACCOUNTS, SESSIONS);
    first.child.kill();
    await query(env.DATABASE_URL, 'vacuum analyze');
    const servers = await several(start);
    return {
      servers,
      Login: servers.map((server) => (seconds) => rate(seconds, () => logIn(server))),
      'GET /me': servers.map((server) => reads(server, '/me', sessions)),
    };
  }
  const [off, on] = [await prepare({}), await prepare(all)];
  for (const work of ['Login', 'GET /me']) {
    const polled = on[work].map((run, n) => whilePolled(on.servers[n], all.SERVICE_TOKEN, run));
    const rates = await medians(2, { on: polled, off: off[work] });
    report(`${work}, all on vs all off`, '/s', rates.on, rates.off, { min: 0.9 });
  }

  async function drain(count) {
    const env = { ...settings(await newDatabase()), ...webhooks };
    await importAccounts(env, 'argon2id', count);
    received = 0;
    const server = await startStepgate(env, 'argon2id');
    const [start, early] = [performance.now(), received];
    while (received < count) await sleep(20);
    return {
      seconds: ((performance.now() - start) / 1000) * (count / (count - early)),
      memory: server.memory(),
    };
  }
  const [small, large] = [await drain(10_000), await drain(100_000)];
  report('Draining 100,000 webhooks vs 10,000', 's', large.seconds, small.seconds, { max: 10 });
  report('Peak memory, likewise', 'MB', large.memory, small.memory, { max: 1.1 });
  receiver.close().closeAllConnections();
}

/** During the measurement, a guard asks the server for revocations twice a second. */
function whilePolled(server, serviceToken, run) {
  let cursor = '';
  async function poll() {
    const headers = { authorization: `Bearer ${serviceToken}` };
    const { text } = expect(await server.call('GET', `/revocations${cursor}`, headers), 'cursor');
    cursor = `?cursor=${JSON.parse(text).cursor}`;
  }
  return (seconds) => {
    const timer = setInterval(poll, 500);
    return run(seconds).finally(() => clearInterval(timer));
  };
}
