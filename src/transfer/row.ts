/** One row of a file: its fields, or why it has none. */
export type Row = { line: number } & ({ fields: Record<string, unknown> } | { fault: string });

export const MAX_ROW_LENGTH = 128 * 1024;

/** A fault of one row. The message never quotes a hash or a secret. */
export class BadRow extends Error {
  override name = 'BadRow';
}

const COLUMNS = [
  'username',
  'password',
  'two_factor_secret',
  'two_factor_enabled',
  'enabled',
  'disabled',
] as const;

export type Column = (typeof COLUMNS)[number];

const BY_LETTERS = new Map(COLUMNS.map((column) => [column.replaceAll('_', ''), column]));

/** `Two Factor Secret` and `twoFactorSecret` both name `two_factor_secret`. */
export function columnNamed(name: string): Column | undefined {
  const letters = name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
  return BY_LETTERS.get(letters);
}

const MAX_NOTICES = 100;

export type NoticeColumns = (names: string[]) => void;

/** Says once of each column that it is ignored, since it may have kept someone out. */
export function noticeColumns(notify: (notice: string) => void): NoticeColumns {
  const seen = new Set(['']);
  return (names) => {
    for (const name of names) {
      if (seen.has(name) || seen.size > MAX_NOTICES) continue;
      seen.add(name);
      if (!columnNamed(name)) notify(`The column "${name.slice(0, 64)}" is ignored.`);
    }
  };
}
