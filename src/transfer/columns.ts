import { OperatorError } from '../config/operator-error.js';
import type { Choices } from './row.js';
import { flagOf, isBlank, textOf } from './values.js';

const TOTP_PREFIXES = ['two_factor', 'totp', 'otp', 'mfa'];
const prefixed = (...names: string[]): string[] =>
  TOTP_PREFIXES.flatMap((prefix) => names.map((name) => `${prefix}_${name}`));

/** The columns of a plain file, each with its other names. */
const COLUMNS = {
  username: [],
  password: [],
  two_factor_secret: [],
  two_factor_enabled: [],
  two_factor_digits: prefixed('digits'),
  two_factor_period: prefixed('period', 'step'),
  two_factor_algorithm: prefixed('algorithm'),
  enabled: [],
  disabled: [],
  is_active: ['active'],
  banned: ['is_banned'],
  banned_until: [],
  deleted_at: [],
  id: [],
} satisfies Record<string, string[]>;

export type Column = keyof typeof COLUMNS;

/** `Two Factor Secret` and `twoFactorSecret` both name `two_factor_secret`. */
export function lettersOf(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

const BY_LETTERS = new Map(
  Object.entries(COLUMNS).flatMap(([column, others]) =>
    [column, ...others].map((name) => [lettersOf(name), column as Column] as const),
  ),
);

/** Null for a column that the operator has said to ignore, and undefined for an unknown one. */
export function columnNamed(
  name: string,
  { keepIds, ignoreColumns = [] }: Choices = {},
): Column | null | undefined {
  const letters = lettersOf(name);
  if (ignoreColumns.some((ignored) => lettersOf(ignored) === letters)) return null;
  return letters === 'id' && !keepIds ? undefined : BY_LETTERS.get(letters);
}

/** Only the flag says whether 2FA is on, so it may be missing only if no other column could mean it. */
export function needsFlag(columns: (Column | null | undefined)[]): boolean {
  return columns.some((column) => column === undefined || column?.startsWith('two_factor'));
}

const MAX_NOTICES = 100;
export type NoticeColumns = (names: string[]) => void;

/** Says once of each column that it is ignored. */
export function noticeColumns(notify: (notice: string) => void, choices: Choices): NoticeColumns {
  const seen = new Set(['']);
  return (names) => {
    for (const name of names) {
      if (seen.has(name) || seen.size > MAX_NOTICES) continue;
      seen.add(name);
      if (columnNamed(name, choices) !== undefined) continue;
      notify(
        `The column "${name.slice(0, 64)}" is ignored.${lettersOf(name) === 'id' ? ' To keep it, add --keep-ids.' : ''}`,
      );
    }
  };
}

const KEEPS_OUT =
  /\b(ban|banned|blocked|lock|locked|lockout|suspended|suspension|deleted|deactivated|inactive|disabled|frozen|expired)\b/;
const LETS_IN =
  /^((is|user|account|login) )*(active|activated|enabled|approved|can login)$|\b(non|not) ?(locked|expired|blocked)\b/;
const STATUS = /^((user|account|login) (status|state)|status)$/;
const TOTP_PARAMETER =
  /^((two factor|2fa|totp|otp|mfa|secret) )*(digits|period|time ?step|step|interval|algorithm|algo|alg|encoding|t0|drift)$/;

/** Stops the import at a value in an ignored column that would let in someone who is out, or lock out someone who is in. */
export function demandHarmless(name: string, value: unknown, hasTwoFactor: boolean): void {
  if (isBlank(value)) return;
  const words = name
    .normalize('NFKC')
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim();
  const [flag, text] = [flagOf(value), textOf(value)];
  const stop = (looks: string, instead: string): Error =>
    new OperatorError(
      `The column "${name.slice(0, 64)}" looks like ${looks}. Give that as ${instead}, or add --ignore-column "${name.slice(0, 64)}". Nothing was imported.`,
    );

  const mayBeOut = LETS_IN.test(words)
    ? flag !== true
    : KEEPS_OUT.test(words)
      ? flag !== false
      : STATUS.test(words) && !/^(active|enabled|ok|normal)$/i.test(text);
  if (mayBeOut) throw stop('a ban', 'the column disabled (true or false)');
  if (
    hasTwoFactor &&
    TOTP_PARAMETER.test(words) &&
    !/^(0|6|30|(hmac)?[-_]?sha-?1|base32)$/i.test(text)
  ) {
    throw stop('a TOTP parameter', 'two_factor_digits, two_factor_period or two_factor_algorithm');
  }
}
