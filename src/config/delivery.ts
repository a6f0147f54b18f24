import { isLocal, must, type Parser } from './parsers.js';

export interface SmtpServer {
  host: string;
  port: number;
  tls: 'implicit' | 'starttls' | 'off';
  auth: { user: string; pass: string } | undefined;
}

/** Not nodemailer's own parser, whose URL options can turn the check of the certificate off. */
export const smtpServer: Parser<SmtpServer> = (value) => {
  const url = URL.canParse(value) ? new URL(value) : undefined;
  must(
    url?.hostname &&
      /^smtps?:\/?(\?tls=off)?$/.test(url.protocol + url.pathname + url.search + url.hash) &&
      !/%(?![\da-f]{2})/i.test(value),
    'look like smtp://user:password@host:587 or smtps://…, with special characters percent-encoded and no option but ?tls=off',
  );
  const implicit = url.protocol === 'smtps:';
  const [user, pass] = [decodeURIComponent(url.username), decodeURIComponent(url.password)];
  const auth = user || pass ? { user, pass } : undefined;
  must(!url.search || !(auth ?? implicit), 'have no credentials and no smtps with ?tls=off');
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const plain = url.search !== '' || (!auth && isLocal(host));
  const tls = implicit ? 'implicit' : plain ? 'off' : 'starttls';
  return { host, port: Number(url.port || (implicit ? 465 : 587)), tls, auth };
};

export interface Sender {
  name: string;
  address: string;
}

export const sender: Parser<Sender> = (value) => {
  const [, name = '', bracketed] = /^"?([^<>\p{Cc}]*?)"?\s*<(.*)>$/u.exec(value) ?? [];
  const address = bracketed ?? value;
  must(
    /^[^\s@<>,;"]+@[^\s@<>,;"]+$/.test(address),
    'be one address, such as auth@example.com or Example <auth@example.com>',
  );
  return { name, address };
};

export const webhookUrl: Parser<string> = (value) => {
  must(/^https?:\/\//.test(value) && URL.canParse(value), 'be an http or https URL');
  return value;
};

export const webhookSecret: Parser<Buffer> = (value) => {
  const key = Buffer.from(/^whsec_([A-Za-z\d+/]+={0,2})$/.exec(value)?.[1] ?? '', 'base64');
  must(
    key.length >= 24 && key.length <= 64,
    'be whsec_ and 24 to 64 bytes in base64; make one with: echo whsec_$(openssl rand -base64 32)',
  );
  return key;
};
