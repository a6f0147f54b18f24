import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { loadConfig } from 'stepgate';
import t from 'tap';
import { newCertificate } from '../support/certificate.ts';
import { SECRET_KEY } from '../support/database.ts';
import { ADMIN_TOKEN, openGate } from '../support/gate.ts';
import { captureMailTimers } from '../support/mail-timers.ts';
import { askForCode, drained, openMailbox, openMailGate } from '../support/mail.ts';
import { freePort } from '../support/ports.js';
import { eventually } from '../support/postgres.js';
import { stepgate } from '../support/process.ts';
import { ok, PASSWORD, signUp } from '../support/users.ts';

const MAIL_FROM = 'auth@example.com';
const signUpAs = (gate, email) => gate.post('/signup/email', { email, password: PASSWORD });
const failures = (gate) =>
  gate.log.filter((line) => line.includes('a delivery failed')).map((line) => JSON.parse(line).err);
const refusal = (reply) =>
  Object.assign(new Error(reply.slice(4)), { responseCode: +reply.slice(0, 3) });

t.test('only a refusal of the recipient is final, and the log has the reason', async (t) => {
  let replies;
  const box = await openMailbox(t, {
    onRcptTo: ({ address }, _, done) =>
      done(replies.rcpt && refusal(replies.rcpt.replace('TO', address))),
    onData: (stream, _, done) => stream.resume().on('end', () => done(refusal(replies.data))),
  });
  const gate = await openGate(t, box.settings);
  const cases = [
    ['kept', { rcpt: '554 5.7.1 <auth@example.com>: Sender address rejected: Access denied' }],
    ['kept', { rcpt: '554 5.7.1 <TO>: Relay access denied' }],
    ['kept', { rcpt: '553 5.1.8 <TO>... Domain of sender address does not exist' }],
    ['kept', { rcpt: '550 relay not permitted' }],
    ['kept', { rcpt: '550 Sender verify failed' }],
    ['kept', { rcpt: "553 sorry, that domain isn't in my list of allowed rcpthosts" }],
    ['kept', { rcpt: '450 4.1.1 <TO>: Recipient address rejected: unverified address' }],
    ['kept', { data: '554 Message rejected: Email address is not verified' }],
    ['dropped', { rcpt: '550 5.1.1 <TO>: User unknown in relay recipient table' }],
    ['dropped', { rcpt: '556 5.1.10 <TO>: Domain does not accept mail' }],
    ['dropped', { rcpt: '550 No such user: TO' }],
  ];
  for (const [n, [fate, each]] of cases.entries()) {
    replies = each;
    await ok(signUpAs(gate, `relay.sender${n}@example.org`));
    const { message } = await eventually(() => failures(gate)[n], 5);
    const reply = each.rcpt ?? each.data;
    t.match(message, reply.replace('TO', '***'));
    const settled = await eventually(async () => {
      const [row] = await gate.sql('select due_at from stepgate.outbox');
      return row ? row.due_at - gate.clock() === 5000 && 'kept' : 'dropped';
    });
    t.equal(settled, fate, reply);
    await gate.sql('delete from stepgate.outbox');
  }
  t.notMatch(gate.log.join(), /relay\.sender|example\.org/);
});

t.test('a reply that quotes only the mailbox, or the code, is masked too', async (t) => {
  const box = await openMailbox(t, {
    async onData(stream, _, done) {
      const [code] = /^\d{8}/m.exec(Buffer.concat(await stream.toArray()).toString());
      done(refusal(`554 ann+x... refused for the text ${code}`));
    },
  });
  const gate = await openGate(t, box.settings);
  await ok(signUpAs(gate, 'Ann+x@example.org'));
  const { message } = await eventually(() => failures(gate)[0], 5);
  t.match(message, '554 ***... refused for the text ***');
});

t.test('EHLO has a domain name', async (t) => {
  const box = await openMailbox(t);
  const greeting = async (env) => {
    const args = ['mail', 'test', 'a@example.org'];
    return /^> EHLO (.*)/m.exec((await stepgate(t, args, { ...box.settings, ...env })).stdout)?.[1];
  };
  const PUBLIC_URL = 'https://login.example.net/auth';
  t.equal(await greeting({ PUBLIC_URL, SMTP_CLIENT_NAME: 'out.example.net' }), 'out.example.net');
  for (const url of ['http://localhost:3000', 'http://10.0.0.5', 'http://[::1]', 'http://auth'])
    t.match(await greeting({ PUBLIC_URL: url }), /^[\w.-]+\.[a-z][\w-]*$/i, url);

  const names = [];
  const strict = await openMailbox(t, {
    onMailFrom: (_, session, done) => (names.push(session.hostNameAppearsAs), done()),
  });
  await ok(signUpAs(await openGate(t, { ...strict.settings, PUBLIC_URL }), 'a@example.org'));
  await strict.take('a@example.org');
  t.strictSame(names, ['login.example.net']);
});

t.test('a mistake that shows in SMTP_URL itself is named at start', async (t) => {
  const base = { DATABASE_URL: 'postgres://x/y', SECRET_KEY, MAIL_FROM };
  for (const [SMTP_URL, fix] of [
    ['smtp://u:hunter2@mail.example.com:465', /smtps:\/\/ with port 465/],
    ['mail.example.com:587', /start with smtp:\/\//],
    ['ssl://mail.example.com:465', /start with smtp:\/\//],
    ['"smtp://mail.example.com"', /quotes/],
    ['smtp://u:hunter2#1@mail.example.com', /# as %23/],
    ['smtp://u:hunter2/1@mail.example.com', /\/ as %2F/],
    ['smtp://u:hunter2%@mail.example.com', /% as %25/],
    ['smtp://u:hunter2%ff@mail.example.com', /% as %25/],
    ['smtp://mail.example.com:70000', /port from 1 to 65535/],
    ['smtp://mail.example.com/inbox', /no path/],
    ['smtp://mail.example.com?secure=true', /no option but.*smtps:\/\//],
  ]) {
    const error = t.throws(() => loadConfig({ ...base, SMTP_URL }), fix, SMTP_URL);
    t.notMatch(error.message, 'hunter2');
  }
  const SMTP_URL = 'smtp://me@example.com:p@mail.example.com:465?tls=starttls';
  t.has(loadConfig({ ...base, SMTP_URL }).smtp, {
    tls: 'starttls',
    auth: { user: 'me@example.com' },
  });
  t.throws(() => loadConfig({ ...base, SMTP_URL, SMTP_CLIENT_NAME: 'a b' }), /domain name/);
  t.throws(() => loadConfig({ SMTP_CLIENT_NAME: 'a.example.com' }), /SMTP_URL must be set/);
});

t.test('stepgate mail test', async (t) => {
  const files = newCertificate(t);
  const tls = { key: readFileSync(files.key), cert: readFileSync(files.cert) };
  const args = ['mail', 'test', 'me@example.org'];
  const send = (SMTP_URL, env, options) =>
    stepgate(t, args, { SMTP_URL, MAIL_FROM, ...env }, options);
  const plain = await openMailbox(t);
  const secured = await openMailbox(t, {
    ...tls,
    authOptional: false,
    onAuth: ({ password }, _, done) => done(null, password === 'hunter2' ? { user: 'me' } : {}),
  });

  t.test('prints the exchange, without the password', async (t) => {
    const login = (password) =>
      send(
        `smtp://me:${password}@localhost:${secured.port}`,
        { NODE_EXTRA_CA_CERTS: files.cert },
        {},
      );
    const [right, wrong] = await Promise.all([login('hunter2'), login('hunter3')]);
    t.match(right, { status: 0, stdout: /> STARTTLS\n.*< 235 .*< 250 OK: message queued/s });
    t.notMatch(right.stdout, btoa('\0me\0hunter2'));
    t.match(await secured.take('me@example.org'), { subject: 'Test mail from Stepgate' });
    t.match(wrong, { status: 1, stderr: /535.*Check the user and the password/ });
  });

  t.test('names the fix for what only the server can show', async (t) => {
    const imap = createServer((socket) => socket.on('error', () => {}).end('* OK IMAP ready\r\n'));
    await once(imap.listen(0, '127.0.0.1'), 'listening');
    t.teardown(() => imap.close());
    const loginOnly = await openMailbox(t, { authOptional: false });
    for (const [url, fix] of [
      [`smtp://127.0.0.1:${await freePort()}`, /Nothing listens on port/],
      [`smtps://127.0.0.1:${plain.port}`, /Write smtp:\/\/ in place of smtps:\/\//],
      [`smtp://u:p@127.0.0.1:${plain.port}`, /offers no STARTTLS/],
      [`smtp://u:p@localhost:${secured.port}`, /NODE_EXTRA_CA_CERTS/],
      [`smtp://127.0.0.1:${loginOnly.port}`, /530.*Put a user and a password/],
      [`smtp://127.0.0.1:${imap.address().port}`, /not an SMTP server/],
      ['', /Set SMTP_URL and MAIL_FROM/],
    ])
      t.match(await send(url), { status: 1, stderr: fix }, url);
  });
});

t.test('smtp:// on a port that expects TLS is named in the log', async (t) => {
  const timers = captureMailTimers(t);
  const files = newCertificate(t);
  const tls = { key: readFileSync(files.key), cert: readFileSync(files.cert), secure: true };
  const gate = await openGate(t, (await openMailbox(t, tls)).settings);
  await ok(signUpAs(gate, 'a@example.org'));
  const { message } = await eventually(() => (timers.pass(30), failures(gate)[0]));
  t.match(message, /write smtps:\/\/ in place of smtp:\/\//);
});

t.test(
  'a new address with a misplaced dot is refused, and a stored one keeps working',
  async (t) => {
    const { gate, box } = await openMailGate(t);
    const user = await signUp(gate);
    const edit = (body) => gate.patch(`/admin/accounts/${user.id}`, body, ADMIN_TOKEN);
    const refused = { status: 400, field: 'email', detail: /dot/ };
    for (const email of ['a..b.@example.org', '.a@example.org', 'a.@example.org']) {
      t.match((await signUpAs(gate, email)).body, refused, email);
      t.match((await gate.post('/me/email', { email }, user.access)).body, refused);
      t.match((await edit({ email })).body, refused);
      const invitation = await gate.post(
        '/admin/accounts',
        { username: 'new', email },
        ADMIN_TOKEN,
      );
      t.match(invitation.body, refused);
    }

    const email = 'a..b.@example.org';
    await ok(edit({ email: 'old@example.org' }));
    await gate.sql('update stepgate.emails set email = $1, email_key = $1', [email]);
    t.match((await signUpAs(gate, email)).body, refused, 'although an account has it');
    t.equal((await edit({ email, claims: { plan: 'pro' } })).status, 200);
    const found = await ok(gate.get(`/admin/accounts?email=${email}`, ADMIN_TOKEN));
    t.equal(found.accounts.length, 1);
    t.equal((await gate.post('/password/forgot', { email: 'c..d@example.org' })).status, 202);
    await drained(gate);

    // This server checks no syntax, as the carriers that gave out such addresses do not.
    await box.stop();
    const lenient = await openMailbox(t, { lenientAddressParsing: true });
    await gate.app.close();
    const again = await gate.twin(lenient.settings);
    await ok(again.post('/password/forgot', { email }));
    const mail = await eventually(() => lenient.mails[0], 5);
    t.match(mail, { rcpt: [/^"?a\.\.b\."?@example\.org$/], code: /\d{8}/ });
  },
);

t.test('a non-ASCII mailbox needs a relay with SMTPUTF8', async (t) => {
  let connections = 0;
  const options = { hideSMTPUTF8: true, onConnect: (_, done) => (connections++, done()) };
  const box = await openMailbox(t, options);
  const gate = await openGate(t, box.settings);
  const user = await signUp(gate);
  const email = 'jörg@example.org';
  const refused = { status: 400, field: 'email', detail: /ASCII/ };
  t.match((await signUpAs(gate, email)).body, refused);
  t.match((await gate.post('/me/email', { email }, user.access)).body, refused);
  t.equal(connections, 1, 'the relay is asked once');
  t.equal((await signUpAs(gate, 'joerg@bücher.example')).status, 202, 'a domain has an ASCII form');

  await ok(gate.patch(`/admin/accounts/${user.id}`, { email }, ADMIN_TOKEN));
  t.match((await signUpAs(gate, email)).body, refused, 'although an account has it');
  t.equal((await gate.post('/password/forgot', { email: 'björn@example.org' })).status, 202);
  t.equal(
    (await (await askForCode({ gate, box }, '/password/forgot', { email })).send()).status,
    200,
  );

  await box.stop();
  gate.clock.advance(601);
  t.equal((await signUpAs(gate, 'zoë@example.org')).status, 202, 'an outage refuses nobody');
});
