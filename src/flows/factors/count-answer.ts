import { claimAll, claimAttempt, tryAttempt, type Counter } from '../../core/attempts/attempts.js';
import type { AttemptKind } from '../../core/attempts/schedules.js';
import type { Store } from '../../core/store.js';
import { Problem } from '../../sdk/protocol/problems.js';
import type { Caller } from '../accounts/caller.js';
import type { Method, Proof } from './factor.js';

export interface Counted {
  proof: Proof;
  /** What was counted before the check. */
  claimed: Counter[];
}

/**
 * A code can be guessed, so it is counted before it is checked. A recovery code or a passkey
 * cannot: a right one works whatever a stranger has tried, and only wrong ones are counted.
 */
export async function countAndCheck(
  { db, clock }: Store,
  { account, knownNetwork }: Caller,
  method: Method,
  check: () => Proof | Promise<Proof>,
): Promise<Counted> {
  const counter = (kind: AttemptKind): Counter => ({ subject: account.id, kind });
  const ofCodes: [Counter] | [Counter, Counter] = knownNetwork
    ? [counter('totp_known_network')]
    : [counter('totp'), counter('totp_long_run')];
  const claimed = method === 'totp' ? ofCodes : [];
  if (method === 'totp') await claimAll(db, ofCodes, clock());
  try {
    return { proof: await check(), claimed };
  } catch (error) {
    if (!isWrongAnswer(error)) throw error;
    if (method !== 'totp') await claimAttempt(db, counter(method), clock());
    // Wrong codes at home also count elsewhere, so that moving gains a guesser nothing.
    else if (knownNetwork) await tryAttempt(db, counter('totp'), clock());
    throw error;
  }
}

export function isWrongAnswer(error: unknown): error is Problem {
  return error instanceof Problem && error.body.status === 422;
}
