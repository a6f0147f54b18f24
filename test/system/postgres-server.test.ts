import { readFileSync } from 'node:fs';
import t from 'tap';
import { newCertificate } from '../support/certificate.ts';
import { SECRET_KEY } from '../support/database.ts';
import { inParallel, openGate, tally } from '../support/gate.ts';
import { eventually, startPostgres } from '../support/postgres.js';
import { stepgate } from '../support/process.ts';
import { signUp } from '../support/users.ts';

const { key, cert } = newCertificate(t);
const postgres = await startPostgres({
  fsync: 'off',
  ssl: 'on',
  ssl_cert_file: cert,
  ssl_key_file: key,
});
t.teardown(() => postgres.remove());
const url = postgres.url.replace('127.0.0.1', 'localhost');
const migrate = (DATABASE_URL, more, options) =>
  stepgate(t, ['migrate'], { DATABASE_URL, SECRET_KEY, ...more }, options);

t.test("a provider's own CA is verified, and the message gives the URL that works", async (t) => {
  const { stderr } = await migrate(`${url}?sslmode=require`, {}, {});
  t.match(stderr, /^Cannot connect[^\n]*not trusted[^\n]*\n$/);
  const [advice] = /\?sslmode=\S+/.exec(stderr);
  t.match(readFileSync('docs/deployment.md', 'utf8'), advice);
  const works = advice.replace('/path/to/ca.pem', cert);
  t.has(await migrate(url + works), { status: 0, stderr: '' });
  t.match((await migrate(postgres.url + works)).stderr, /host name that the certificate is for/);
  t.match(
    (await migrate(url + advice)).stderr,
    /^DATABASE_URL cannot be used[^\n]*ca\.pem[^\n]*\n$/,
  );
});

t.test("sslrootcert=system trusts Node's own CAs, and no others", async (t) => {
  t.match((await migrate(`${url}?sslrootcert=system`)).stderr, /not trusted/);
  t.has(await migrate(`${url}?sslrootcert=system`, { NODE_EXTRA_CA_CERTS: cert }, {}), {
    status: 0,
    stderr: '',
  });
});

t.test('plaintext to another host is warned of, unless it is asked for', async (t) => {
  // Loopback too, but not by a name that says so.
  const other = postgres.url.replace('127.0.0.1', '0x7f000001');
  t.match(await migrate(other), { status: 0, stderr: /without TLS/ });
  for (const quiet of [url, `${other}?sslmode=disable`])
    t.has(await migrate(quiet), { status: 0, stderr: '' });
});

t.test('backends that wait for a standby are ended when Stepgate gives up', async (t) => {
  const gate = await openGate(t, { DATABASE_URL: url, DATABASE_POOL_SIZE: '3' });
  const users = await inParallel(3, () => signUp(gate));
  const standby = async (name) => {
    await gate.sql(`alter system set synchronous_standby_names = '${name}'`);
    await gate.sql('select pg_reload_conf(), pg_sleep(0.5)');
  };
  const refresh = (n) =>
    gate.post('/refresh', { refresh_token: users[n].refresh, attempt_id: 'x'.repeat(16) });
  await standby('absent');
  t.strictSame(tally(await inParallel(3, refresh)), { '503 unavailable': 3 });
  await t.resolves(
    eventually(
      async () =>
        (await gate.sql(`select from pg_stat_activity where wait_event = 'SyncRep'`)).length === 0,
      5,
    ),
  );
  await standby('');
  gate.clock.advance(61);
  t.strictSame(tally(await inParallel(3, refresh)), { 200: 3 });
});
