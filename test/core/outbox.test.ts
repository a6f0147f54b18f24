import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { loadConfig } from 'stepgate';
import t from 'tap';
import { newCertificate } from '../support/certificate.ts';
import { withResolvers } from '../support/client.ts';
import { newDatabase, SECRET_KEY } from '../support/database.ts';
import { ADMIN_TOKEN, inParallel, openGate } from '../support/gate.ts';
import { pauseAt } from '../support/locks.ts';
import { drained, openMailbox, openMailGate } from '../support/mail.ts';
import { eventually, query } from '../support/postgres.js';
import { serve } from '../support/process.ts';
import { openReceiver, WEBHOOK_SECRET } from '../support/receiver.ts';
import { HASH, runImport } from '../support/transfer.ts';
import { logIn, ok, PASSWORD, signUp } from '../support/users.ts';

const create = (gate, username) => gate.post('/admin/accounts', { username }, ADMIN_TOKEN);
const waiting = (gate) => gate.sql('select attempts, due_at from stepgate.outbox');
const metrics = async (gate) => (await gate.get('/admin/metrics', ADMIN_TOKEN)).body.toString();
/** Until each message has failed this often, and is no longer held by an instance. */
const failed = (gate, count, attempts) =>
  eventually(
    async () =>
      (await waiting(gate)).filter(
        (row) => row.attempts === attempts && row.due_at - gate.clock() < 60_000,
      ).length === count,
    20,
  );

t.test(
  'a webhook is the event, signed with every secret, for changes and not for logins',
  async (t) => {
    const receiver = await openReceiver(t);
    const newer = `whsec_${randomBytes(32).toString('base64')}`;
    const gate = await openGate(t, {
      ...receiver.settings,
      WEBHOOK_SECRET: `${newer},${WEBHOOK_SECRET}`,
    });
    const user = await logIn(gate, await signUp(gate, 'Łucja "\\'));
    await ok(gate.delete('/me', user.access));
    t.equal((await runImport(t, gate.env, ['username,password', `imported,${HASH}`])).status, 0);
    gate.clock.advance(60);
    await drained(gate);
    const { events } = await ok(gate.get('/admin/events', ADMIN_TOKEN));
    t.strictSame(receiver.hooks.map(({ type }) => type).sort(), [
      'account_created',
      'account_deleted',
      'account_imported',
    ]);
    for (const hook of receiver.hooks) {
      const data = events.find(({ type }) => type === hook.type);
      t.strictSame(
        [hook.verify(), hook.verify(newer)],
        Array(2).fill({ type: data.type, timestamp: data.created_at, data }),
      );
    }
    t.throws(() => receiver.hooks.at(-1).verify(`whsec_${randomBytes(32).toString('base64')}`));

    const picky = await gate.twin({ WEBHOOK_EVENTS: 'login_succeeded,login_failed' });
    receiver.hooks.length = 0;
    await logIn(picky, await signUp(picky));
    await picky.post('/login', { username: 'nobody', password: PASSWORD });
    await drained(gate);
    t.strictSame(receiver.hooks.map(({ type }) => type).sort(), [
      'login_failed',
      'login_succeeded',
    ]);
  },
);

t.test(
  'a receiver that is down, slow or refusing holds up no request and no other message',
  async (t) => {
    const receiver = await openReceiver(t);
    const gate = await openGate(t, receiver.settings);
    const slow = withResolvers();
    receiver.stop();
    const names = {};
    for (const name of ['slow', 'moved', 'good']) names[(await ok(create(gate, name))).id] = name;
    await failed(gate, 3, 1);
    t.match(await metrics(gate), /outbox_waiting{lane="webhook"} 3/);

    receiver.answer = ({ data }) =>
      ({ slow: slow.promise, moved: 307 })[names[data.account_id]] ?? 200;
    await receiver.start();
    gate.clock.advance(5);
    await failed(gate, 1, 2);
    await ok(create(gate, 'later'));
    await eventually(() => receiver.hooks.filter(({ status }) => status === 200).length === 2);
    slow.resolve(299);
    await eventually(async () => (await waiting(gate)).length === 1);
    t.equal((await waiting(gate))[0].due_at - gate.clock(), 10_000, 'the waits grow');
    gate.clock.advance(10);
    await failed(gate, 1, 3);
    gate.clock.advance(3 * 86_400);
    await drained(gate);
    const moved = receiver.hooks.filter(({ status }) => status === 307);
    t.strictSame(
      moved.map(({ id, url }) => [id, url]),
      Array(2).fill([moved[0].id, '/hooks']),
    );
    t.match(await metrics(gate), /outcome="given_up"} 1/);
  },
);

t.test('mail waits for a server that is down, and one recipient holds up no other', async (t) => {
  const { gate, box } = await openMailGate(t);
  const ask = (name) =>
    ok(gate.post('/signup/email', { email: `${name}@example.com`, password: PASSWORD }));
  await box.stop();
  box.refuse
    .set('gone@example.com', 550)
    .set('busy@example.com', 451)
    .set('slow@example.com', 'hang');
  for (const name of ['slow', 'gone', 'busy', 'good']) await ask(name);
  await failed(gate, 4, 1);
  await box.start();
  gate.clock.advance(5);
  t.ok(await box.take('good@example.com'));
  await eventually(async () => (await waiting(gate)).length === 2);
  await failed(gate, 1, 2);
  box.refuse.clear();
  gate.clock.advance(10);
  t.ok(await box.take('busy@example.com'));
  t.match(await metrics(gate), /lane="code",outcome="given_up"} 1/);
  t.notMatch(gate.log.join(), /@example\.com/);
});

t.test('credentials go only over TLS, to a server whose certificate is trusted', async (t) => {
  const files = newCertificate(t);
  const logins = [];
  const options = {
    key: readFileSync(files.key),
    cert: readFileSync(files.cert),
    allowInsecureAuth: true,
    onAuth: ({ username, password }, _, done) => (
      logins.push(password),
      done(null, { user: username })
    ),
  };
  async function send(scheme, more, trusted) {
    const box = await openMailbox(t, { ...options, ...more });
    const env = {
      ...box.settings,
      DATABASE_URL: await newDatabase(t),
      SECRET_KEY,
      SMTP_URL: `${scheme}://me%40x:p%23ss@localhost:${box.port}`,
    };
    const gate = await (trusted
      ? serve(t, { ...env, NODE_EXTRA_CA_CERTS: files.cert })
      : openGate(t, env));
    await ok(gate.post('/signup/email', { email: 'a@example.com', password: PASSWORD }));
    return trusted
      ? box.take('a@example.com')
      : eventually(() => gate.log.find((line) => line.includes('a delivery failed')));
  }
  t.match(await send('smtp', {}), /self.signed/);
  t.match(await send('smtps', { secure: true }), /self.signed/);
  t.match(await send('smtp', { disabledCommands: ['STARTTLS'] }), /STARTTLS/);
  t.strictSame(logins, []);
  t.has(
    await Promise.all([send('smtp', {}, true), send('smtps', { secure: true }, true)]),
    Array(2).fill({ secure: true, user: 'me@x' }),
  );
  t.strictSame(logins, ['p#ss', 'p#ss']);
});

t.test('settings for mail and webhooks that cannot be obeyed are refused', async (t) => {
  const base = {
    DATABASE_URL: 'postgres://x/y',
    SECRET_KEY,
    MAIL_FROM: 'a@example.com',
    SMTP_URL: 'smtp://x',
  };
  for (const [env, fault] of [
    [{ SMTP_URL: 'smtp://u:p@x?tls=off' }, /no credentials/],
    [{ SMTP_URL: 'smtp://x?tls.rejectUnauthorized=false' }, /no option but/],
    [{ MAIL_FROM: '' }, /MAIL_FROM must be set/],
    [{ MAIL_FROM: 'a@example.com, b@example.com' }, /one address/],
    [{ SMTP_URL: '', MAIL_FROM: '', REQUIRE_EMAIL: 'true' }, /SMTP_URL must be set/],
    [{ WEBHOOK_URL: 'http://x' }, /set together/],
    [{ WEBHOOK_URL: 'http://x', WEBHOOK_SECRET: 'whsec_short' }, /24 to 64 bytes/],
    [{ WEBHOOK_EVENTS: 'user.created' }, /account_created/],
  ]) {
    t.throws(() => loadConfig({ ...base, ...env }), fault);
  }
  t.equal(loadConfig(base).smtp.tls, 'starttls');
});

t.test(
  'through a kill -9 of one of two instances, every committed change is delivered and no other',
  async (t) => {
    const receiver = await openReceiver(t);
    const env = {
      ...receiver.settings,
      DATABASE_URL: await newDatabase(t),
      SECRET_KEY,
      ADMIN_TOKEN,
    };
    const doomed = await serve(t, env);
    const hang = withResolvers();
    receiver.answer = () => hang.promise;
    await inParallel(10, (n) => ok(create(doomed, `held ${n}`)));
    await eventually(() => receiver.hooks.length === 10);
    receiver.answer = () => 200;

    const survivor = await openGate(t, env);
    await ok(create(survivor, 'meanwhile'));
    await eventually(() => receiver.hooks.length > 10);
    t.equal(receiver.hooks.length, 11, 'what one instance is sending, the other leaves alone');

    // Stops after its event and its webhook are written, and before its commit.
    const { id } = await ok(create(survivor, 'renamed'));
    const pause = await pauseAt({ env }, 'emails');
    const cut = doomed
      .patch(`/admin/accounts/${id}`, { email: 'a@example.com' }, ADMIN_TOKEN)
      .catch(() => {});
    await pause.reached();
    await doomed.run.stop('SIGKILL');
    await Promise.all([cut, pause.release()]);
    survivor.clock.advance(120);
    await drained(survivor);
    const delivered = receiver.hooks
      .filter(({ status }) => status === 200)
      .map(({ data }) => data.id);
    const events = await query(env.DATABASE_URL, 'select seq::text from stepgate.events');
    t.strictSame([...new Set(delivered)].sort(), events.map(({ seq }) => seq).sort());
    t.equal(events.length, 12);
    t.equal(new Set(receiver.hooks.map(({ id }) => id)).size, 12, 'a repeat has the same id');
  },
);
