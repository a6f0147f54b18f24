import { SECRET_BYTES } from '../flows/factors/totp/totp.js';
import { readHashSpec } from '../core/passwords/hash-format.js';
import { BadRow, type Column } from './row.js';

const BASE32 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567';

// Spreadsheets write booleans in the language that they are set to.
const ON =
  /^(t|true|y|yes|on|-?1([.,]0+)?|ja|oui|s[ií]|wahr|vrai|verdadero|verdadeiro|vero|waar|sant|prawda|истина)$/;
const OFF =
  /^(f|false|n|no|off|0([.,]0+)?|nein|nee|non|falsch|faux|falso|onwaar|falskt|fałsz|ложь)$/;

export function readFlag(column: Column, value: unknown): boolean {
  const text = ['string', 'number', 'boolean'].includes(typeof value) ? String(value) : '';
  const word = text.normalize('NFKC').trim().toLowerCase();
  if (ON.test(word) || OFF.test(word)) return ON.test(word);
  // A long value is more likely a secret in the wrong column.
  const shown = word === '' ? 'is empty' : word.length <= 8 ? `is "${text}"` : 'cannot be read';
  throw new BadRow(`${column} ${shown}. Write true or false`);
}

/** As lenient as phones are about case, spaces, padding and bits beyond the last whole byte. */
export function readTotpSecret(value: unknown): string {
  const text = typeof value === 'string' ? value.replace(/[\s-]|=+\s*$/g, '').toUpperCase() : '';
  if (/^(|NULL|\\N)$/.test(text)) throw new BadRow('2FA is on, but there is no secret');
  if (!/^[A-Z2-7]+$/.test(text)) throw new BadRow('2FA is on, but the secret is not base32');

  const bytes = Math.floor((text.length * 5) / 8);
  const { MIN_SECRET_BYTES: min, MAX_SECRET_BYTES: max } = SECRET_BYTES;
  if (bytes < min || bytes > max) {
    throw new BadRow(`2FA is on, but the secret has ${bytes} bytes. It must have ${min} to ${max}`);
  }
  const length = Math.ceil((bytes * 8) / 5);
  const spare = length * 5 - bytes * 8;
  const last = (BASE32.indexOf(text.charAt(length - 1)) >> spare) << spare;
  return text.slice(0, length - 1) + BASE32.charAt(last);
}

/** Anyone can make a login check a stored hash, so its cost has a ceiling. */
export function readPasswordHash(value: unknown): string {
  const hash = (typeof value === 'string' ? value.trim() : '')
    .replace(/^\{(bcrypt|argon2(@\w+)?)\}/i, '')
    // $2x$ is $2a$ for every password in ASCII.
    .replace(/^\$2x\$/, '$2a$')
    // An argon2 hash that names no version is of the first one.
    .replace(/^(\$argon2\w+\$)(?!v=)/, '$1v=16$');
  const spec = readHashSpec(hash);
  if (!spec) throw new BadRow('password is not a whole bcrypt or argon2 hash');

  if (spec.algorithm === 'bcrypt') {
    if (spec.cost < 4 || spec.cost > 16) throw new BadRow("password's bcrypt cost must be 4 to 16");
    return hash;
  }
  const { memory, passes, lanes } = spec;
  if (!(memory >= 8 * lanes && memory <= 256 * 1024 && passes <= 32 && lanes <= 32)) {
    throw new BadRow("password's argon2 cost must be at most 256 MiB, 32 passes and 32 lanes");
  }
  if (!hash.split('$').slice(-2).every(isBase64))
    throw new BadRow('password is a damaged argon2 hash');
  return hash;
}

function isBase64(text: string): boolean {
  return Buffer.from(text, 'base64').toString('base64').replace(/=+$/, '') === text;
}
