import type { Store } from '../../core/store.js';
import type { Statement } from '../../db/statement.js';
import type { FactorType } from '../../db/tables.js';
import type { Account } from '../accounts/queries.js';
import type { FactorRow } from './queries.js';

export type Method = FactorType | 'recovery_code';

/** A right answer that has not been used up yet. */
export interface Proof {
  /** Its RFC 8176 name. */
  amr: string;
  /** What it earns ends when one of these is removed. */
  factorIds: string[];
  /** Conditional writes, which fail if another request used the answer first. */
  spend: Statement[];
}

export interface Challenged {
  accountId: string;
  /** Unique to the challenge token. */
  nonce: string;
  /** The password was checked just now, in this login. */
  afterPassword?: boolean;
}

/** What every kind of second factor implements. A wrong answer throws a 422 problem. */
export interface Factor<Answer> {
  method: Method;
  /** `factors` are all that the account has confirmed, of any kind. */
  verify(
    store: Store,
    challenged: Challenged & { factors: FactorRow[] },
    answer: Answer,
  ): Proof | Promise<Proof>;
}

/** A factor that is added one at a time, and stays pending until its first right answer. */
export interface Authenticator<Answer, Setup> extends Factor<Answer> {
  method: FactorType;
  defaultName: string;
  /** `secret` is stored sealed, and `setup` goes to the user. */
  begin(store: Store, account: Account): Promise<{ secret: string; setup: Setup }>;
  confirm(store: Store, secret: string, answer: Answer): Promise<Confirmed>;
}

export interface Confirmed {
  amr: string;
  secret: string;
  counter: number;
  credentialId?: string;
}

/** Drops what people add or their keyboards change: spaces, dashes, case and character width. */
export function normalizeCode(typed: string): string {
  return typed
    .normalize('NFKC')
    .replace(/[\s\p{Dash}\p{Cf}\u30FC]/gu, '')
    .replace(/\p{Nd}/gu, asciiDigit)
    .toUpperCase();
}

/** Unicode lays out every script's digits in runs of ten that start at zero. */
function asciiDigit(digit: string): string {
  const point = digit.codePointAt(0) ?? 0;
  let first = point;
  while (/\p{Nd}/u.test(String.fromCodePoint(first - 1))) first--;
  return String((point - first) % 10);
}
