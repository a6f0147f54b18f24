import { randomUUID } from 'node:crypto';
import { Ajv } from 'ajv';
import { NO_PASSWORD } from '../core/passwords/hash-format.js';
import { totp } from '../flows/factors/totp/totp.js';
import { ExportedAccount } from './format.js';
import { BadRow, columnNamed, type Column } from './row.js';
import { readFlag, readPasswordHash, readTotpSecret } from './values.js';

const isExported = new Ajv({ validateFormats: false }).compile<ExportedAccount>(ExportedAccount);

/** A row of an export, or of another system's table, as an account. */
export function readAccount(fields: Record<string, unknown>, now: string): ExportedAccount {
  const account = 'stepgate' in fields ? fromExport(fields) : fromColumns(fields, now);
  if (!account.username.isWellFormed()) throw new BadRow('username must be well-formed Unicode');
  return account;
}

function fromColumns(fields: Record<string, unknown>, now: string): ExportedAccount {
  const row: Partial<Record<Column, unknown>> = {};
  for (const [name, value] of Object.entries(fields)) {
    const column = columnNamed(name);
    if (column && column in row) throw new BadRow(`names ${column} twice`);
    if (column) row[column] = value;
  }
  if (typeof row.username !== 'string') throw new BadRow('username must be there, as text');
  const password = readPasswordHash(row.password);
  const flag = (column: Column): boolean => readFlag(column, row[column]);

  // The old system may keep a secret for everyone, so only the flag says whether 2FA is on. It may
  // be left out only if there is no other field that could mean it.
  const on = Object.keys(fields).length > 2 && flag('two_factor_enabled');
  const disabled =
    ('enabled' in row && !flag('enabled')) || ('disabled' in row && flag('disabled'));
  const factor = { name: totp.defaultName, counter: 0, created_at: now, last_used_at: null };
  return {
    stepgate: 1,
    id: randomUUID(),
    username: row.username,
    password,
    roles: [],
    disabled,
    created_at: now,
    factors: on ? [{ type: 'totp', ...factor, secret: readTotpSecret(row.two_factor_secret) }] : [],
    recovery_codes: null,
  };
}

function fromExport(fields: Record<string, unknown>): ExportedAccount {
  if (fields.stepgate !== 1 && fields.stepgate !== 2)
    throw new BadRow('was exported by a newer Stepgate. Use that version');
  if (!isExported(fields)) {
    const { instancePath = '', message = '' } = isExported.errors?.[0] ?? {};
    throw new BadRow(`is a damaged export: ${instancePath || 'it'} ${message}`);
  }
  const factors = fields.factors.map((factor) =>
    factor.type === 'totp' ? { ...factor, secret: readTotpSecret(factor.secret) } : factor,
  );
  const times = [
    fields.created_at,
    ...factors.flatMap((each) => [each.created_at, each.last_used_at]),
  ];
  if (times.some((time) => time !== null && new Date(time).toJSON() !== time)) {
    throw new BadRow('is a damaged export: a date does not exist');
  }
  if (factors.some(({ name }) => !name.isWellFormed())) {
    throw new BadRow("is a damaged export: a factor's name is not well-formed Unicode");
  }
  const id = fields.id.toLowerCase();
  return {
    ...fields,
    id,
    factors,
    password:
      fields.stepgate === 2 && fields.password === NO_PASSWORD
        ? NO_PASSWORD
        : readPasswordHash(fields.password),
  };
}
