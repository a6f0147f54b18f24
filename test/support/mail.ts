import { randomUUID } from 'node:crypto';
import PostalMime from 'postal-mime';
import { SMTPServer } from 'smtp-server';
import { ADMIN_TOKEN, openGate } from './gate.ts';
import { freePort } from './ports.js';
import { eventually } from './postgres.js';
import { ok } from './users.ts';

/** A real SMTP server. `refuse` maps a recipient to the code that it gets, or to 'hang'. */
export async function openMailbox(t, options = {}) {
  const port = await freePort();
  const box = {
    port,
    mails: [],
    refuse: new Map(),
    settings: { SMTP_URL: `smtp://127.0.0.1:${port}`, MAIL_FROM: 'Example <auth@example.com>' },
  };
  let server;
  box.start = () => {
    server = new SMTPServer({
      authOptional: true,
      disabledCommands: options.key ? [] : ['STARTTLS'],
      logger: false,
      disableReverseLookup: true,
      closeTimeout: 1,
      onRcptTo({ address }, _session, done) {
        const responseCode = box.refuse.get(address);
        if (responseCode !== 'hang')
          done(responseCode && Object.assign(new Error(`No ${address}`), { responseCode }));
      },
      async onData(stream, { envelope, secure, user }, done) {
        const raw = Buffer.concat(await stream.toArray());
        const mail = await PostalMime.parse(raw);
        box.mails.push({
          ...mail,
          secure,
          user,
          rcpt: envelope.rcptTo.map(({ address }) => address),
          code: /^\d{8}$/m.exec(mail.text)?.[0],
        });
        done();
      },
      ...options,
    }).on('error', () => {});
    return new Promise((resolve) => server.listen(port, '127.0.0.1', resolve));
  };
  box.stop = () => new Promise((resolve) => server.close(resolve));
  /** Takes the oldest mail for this address whose subject matches. */
  box.take = async (to, subject = /./) => {
    const find = () => box.mails.find((each) => each.rcpt[0] === to && subject.test(each.subject));
    const mail = await eventually(find, 20, 10);
    return box.mails.splice(box.mails.indexOf(mail), 1)[0];
  };
  await box.start();
  t.teardown(box.stop);
  return box;
}

export async function openMailGate(t, settings = {}, open = openGate) {
  const box = await openMailbox(t);
  return {
    box,
    gate: await open(t, { ...box.settings, MAIL_RATE_PER_HOUR: '100000', ...settings }),
  };
}

export function drained(gate) {
  return eventually(
    async () => (await gate.sql('select from stepgate.outbox limit 1')).length === 0,
    20,
  );
}

export const newAddress = () => `${randomUUID().slice(0, 13)}@example.com`;

/** Asks for a code and reads it from the mail. `send` then posts it. */
export async function askForCode({ gate, box }, path, body, options) {
  const { verification_token: token } = await ok(gate.post(path, body, options));
  const { code } = await box.take(
    body.email,
    /Confirm|Reset your|Finish|login code|の確認|の再設定/,
  );
  return {
    token,
    code,
    send: (changes) => gate.post('/email/verify', { code, ...changes }, token),
  };
}

/** Gives the user an address, as the operator does. */
export async function withAddress(gate, user, email = newAddress()) {
  await ok(gate.patch(`/admin/accounts/${user.id}`, { email }, ADMIN_TOKEN));
  return { ...user, email };
}
