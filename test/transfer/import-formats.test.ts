import t from 'tap';
import { readPlain } from '#src/transfer/account.js';
import { readRecords } from '#src/transfer/records.js';
import { HASH, HEADER, SECRET } from '../support/transfer.ts';

const notices = [];

/** Arrives in small pieces, so that characters and line ends are split between them. */
async function read(content, encoding) {
  const bytes = Buffer.from(content);
  async function* pieces() {
    for (let at = 0; at < bytes.length; at += 61) yield bytes.subarray(at, at + 61);
  }
  const found = [];
  for await (const row of await readRecords(pieces(), encoding, (notice) => notices.push(notice))) {
    try {
      if (row.fault) throw new Error(row.fault);
      const { username, password, factors } = readPlain(row.fields, '', {}).account;
      found.push([username, password, factors[0]?.secret].join());
    } catch (error) {
      found.push(`line ${row.line}: ${error.message}`);
    }
  }
  return found;
}

const CSV = `${HEADER}\nZoë Œ,${HASH},${SECRET},true\nbob,${HASH},${SECRET},false\n`;
const EXPECTED = [`Zoë Œ,${HASH},${SECRET}`, `bob,${HASH},`];
const json = (username, flag) =>
  JSON.stringify({ username, Password: HASH, twoFactorSecret: SECRET, two_factor_enabled: flag });
const utf16 = (text) => Buffer.from(text, 'utf16le');
const cp1252 = Buffer.from(CSV.replace('Œ', '\x8c'), 'latin1');

t.test('the same accounts are read however the file was saved', async (t) => {
  for (const [name, content, encoding] of [
    ['plain', CSV],
    ['byte-order mark', `\ufeff${CSV}`],
    ['UTF-16 with tabs', utf16(`\ufeff${CSV.replaceAll(',', '\t')}`)],
    ['UTF-16, big-endian and unmarked', utf16(CSV).swap16()],
    ['a named code page', cp1252, 'windows-1252'],
    ['CRLF', CSV.replaceAll('\n', '\r\n')],
    ['CR', CSV.replaceAll('\n', '\r')],
    [
      'German Excel',
      `sep=;\n${CSV.replaceAll(',', ';').replace('true', 'WAHR').replace('false', 'FALSCH')}`,
    ],
    ['a title and blank rows', `Users, "as of today\n,,,\n${CSV.replaceAll('\n', '\n\n,,,\n')}`],
    [
      'a spelt-out header',
      CSV.replace(HEADER, 'User Name,PASSWORD,Two-Factor Secret,TwoFactorEnabled'),
    ],
    ['quotes and padding', CSV.replace(/[^,\n]+/g, ' "$&" ')],
    ['more columns', CSV.replace(/^(?=.)/gm, 'id,').replaceAll('\n', ',\n')],
    [
      "psql's table",
      `${CSV.replace('\n', '\n---+---+---+---\n').replaceAll(',', ' | ')}(2 rows)\n`,
    ],
    ['JSON Lines', `${json('Zoë Œ', true)}\r\n\r\n${json('bob', 'f')}`],
  ]) {
    t.strictSame(await read(content, encoding), EXPECTED, name);
  }
});

t.test('line numbers hold far into a file, with any line ending', async (t) => {
  for (const end of ['\n', '\r\n', '\r']) {
    const csv = ['Title', HEADER, ...Array(2000).fill(`山田,${HASH},,f`), '', 'x'];
    const lines = [...Array(2003).fill(json('山田', false)), 'x'];
    for (const file of [csv, lines]) {
      const found = await read(file.join(end));
      t.match(found.pop(), /^line 2004: /);
      t.strictSame(new Set(found), new Set([`山田,${HASH},`]));
    }
  }
});

t.test('a code page is never guessed', async (t) => {
  t.match(await read(cp1252), [/^line 2: .*--encoding/, EXPECTED[1]]);
});

t.test('a flag that is missing or misnamed never means off', async (t) => {
  await t.rejects(read(CSV.replace('two_factor_enabled', 'mfa')), /no two_factor_enabled/);
  for (const flag of [undefined, null, '', 2, {}])
    t.match(await read(json('a', flag)), [/two_factor_enabled/]);
  t.match(await read(JSON.stringify({ username: 'a', password: HASH, mfa: true })), [
    /two_factor_enabled/,
  ]);
  t.strictSame(await read(`username,password\nbob,${HASH}`), [EXPECTED[1]]);
});

t.test('a file that cannot be read is refused whole, with the cause', async (t) => {
  for (const [content, message, encoding] of [
    ['', /empty/],
    [CSV.replace(`${HEADER}\n`, ''), /No header/],
    [CSV.replace('\n', ',Password\n'), /password twice/],
    [CSV.replace('bob', '"bob'), /^line 3: a quote is unclosed/],
    [`[${json('a', true)}]`, /one JSON document/],
    ['PK\x03\x04', /workbook/],
    [CSV, /--encoding must be/, 'klingon'],
  ]) {
    await t.rejects(read(content, encoding), { name: 'OperatorError', message });
  }
});

t.test('an account that was shut out stays so, and an unknown column is reported', async (t) => {
  const row = { username: 'a', password: HASH, two_factor_enabled: false };
  const disabled = (fields) => readPlain({ ...row, ...fields }, '', {}).account.disabled;
  t.strictSame([{ enabled: 't' }, { Enabled: 'f' }, { disabled: true }].map(disabled), [
    false,
    true,
    true,
  ]);
  t.match(await read(`username,password,,\na,${HASH},${SECRET},true`), [/^line 2: has more cells/]);
  for (const file of [
    `${HEADER},locked\n`,
    `${JSON.stringify({ ...row, locked: true })}\n`.repeat(2),
  ]) {
    notices.length = 0;
    await read(file);
    t.strictSame(notices, ['The column "locked" is ignored.']);
  }
});
