import { once } from 'node:events';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { connect } from 'node:net';
import { join, resolve } from 'node:path';
import { domainToASCII } from 'node:url';
import type { SendMailOptions } from 'nodemailer';
import type { SmtpServer } from '../../config/delivery.js';
import { DAY } from '../../sdk/protocol/time.js';
import { Undeliverable, type Carrier } from '../outbox/courier.js';
import { openMail, type Message } from '../outbox/queue.js';
import type { Store } from '../store.js';
import { TOKEN_KINDS } from '../tokens/kinds.js';
import { loadTemplates } from './templates.js';

const LOCAL_SENDER = { name: 'Stepgate', address: 'stepgate@localhost' };

export function mailCarriers(store: Store, log: (line: string) => void): Carrier[] {
  const { smtp, mailFrom: from = LOCAL_SENDER, dataDir } = store.config;
  const render = loadTemplates(store.config);

  async function send(message: Message, signal: AbortSignal): Promise<void> {
    const mail = openMail(store, message);
    if (mail.to === null) return;
    const { subject, text, language } = render(mail);
    const letter: SendMailOptions = {
      from,
      // As an object, so that it is never parsed as a list.
      to: { name: '', address: mail.to },
      subject,
      text,
      date: message.created_at,
      messageId: `<${message.id}@${domainToASCII(from.address.split('@')[1] ?? '')}>`,
      headers: { 'Auto-Submitted': 'auto-generated', 'Content-Language': language },
    };
    if (smtp) await sendBySmtp(smtp, letter, signal);
    else
      log(
        `SMTP_URL is not set, so a mail was written to ${await writeToFolder(dataDir, message, letter)}`,
      );
  }

  return [
    { lane: 'code', width: 4, lifetime: TOKEN_KINDS.verification.lifetime(), send },
    { lane: 'notice', width: 4, lifetime: 3 * DAY, send },
  ];
}

async function sendBySmtp(
  { host, port, tls, auth }: SmtpServer,
  letter: SendMailOptions,
  signal: AbortSignal,
): Promise<void> {
  const { createTransport } = await import('nodemailer');
  // Our own socket, since nodemailer has no limit on the whole exchange and no way to end it.
  const connection = connect({ host, port, signal, noDelay: true }).on('error', () => undefined);
  try {
    await once(connection, 'connect');
    const security = {
      secure: tls === 'implicit',
      requireTLS: tls === 'starttls',
      ignoreTLS: tls === 'off',
    };
    await createTransport({ host, port, auth, connection, ...security }).sendMail(letter);
  } catch (error) {
    const {
      message,
      code,
      command,
      responseCode = 0,
    } = error as Error & { code?: string; command?: string; responseCode?: number };
    // A refusal of the sender or the login, which 530 is too, ends when the operator has fixed it.
    const ofThisMail = command === 'RCPT TO' || command === 'DATA';
    if (!ofThisMail) throw new Error(`SMTP_URL: ${message}`, { cause: error });
    // The server's own words may quote the address.
    const Failure = responseCode >= 500 && responseCode !== 530 ? Undeliverable : Error;
    throw new Failure(`SMTP_URL answered ${command} with ${responseCode} (${code ?? ''})`);
  } finally {
    connection.destroy();
  }
}

/** For people to read, so the body is plain UTF-8 and not base64. Names sort by time. */
async function writeToFolder(
  dataDir: string,
  { id, created_at }: Message,
  letter: SendMailOptions,
): Promise<string> {
  const { default: MailComposer } = await import('nodemailer/lib/mail-composer');
  const head = new MailComposer({ ...letter, text: ' ' })
    .compile()
    .buildHeaders()
    .replace(/(?<=Content-Transfer-Encoding: ).*/, '8bit');
  const folder = resolve(dataDir, 'mail');
  const path = join(
    folder,
    `${created_at.toISOString().replace(/[:.]/g, '-')}-${id.slice(0, 8)}.eml`,
  );
  await mkdir(folder, { recursive: true, mode: 0o700 });
  await writeFile(
    `${path}.new`,
    `${head}\r\n\r\n${(letter.text as string).replaceAll('\n', '\r\n')}`,
    { mode: 0o600 },
  );
  await rename(`${path}.new`, path);
  return path;
}
