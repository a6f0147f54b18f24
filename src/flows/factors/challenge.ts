import { clearAttempts, refund, tryAttempt } from '../../core/attempts/attempts.js';
import { CODE_KINDS } from '../../core/attempts/schedules.js';
import { recordEvent } from '../../core/events/events.js';
import { noticesAreOn, notify } from '../../core/mail/notices.js';
import type { Store } from '../../core/store.js';
import type { ChallengePurpose, Scope } from '../../core/tokens/kinds.js';
import { spendToken } from '../../core/tokens/spend.js';
import type { Visitor } from '../../core/visitor.js';
import { inOneFlight } from '../../db/flight.js';
import type { Tx } from '../../db/tables.js';
import { transactAs, type Caller } from '../accounts/caller.js';
import type { Account } from '../accounts/queries.js';
import type { Deps } from '../deps.js';
import { withSecondFactor, type Evidence } from '../sessions/start.js';
import { countAndCheck, isWrongAnswer } from './count-answer.js';
import type { Factor, Method } from './factor.js';
import { requestOptions } from './webauthn/webauthn.js';

export interface Challenge {
  status: 'challenge_required';
  token_type: 'Bearer';
  challenge_token: string;
  expires_in: number;
  methods: Method[];
  options: Record<string, unknown> | undefined;
  /** Why there are no `methods`. */
  detail: string | undefined;
}

const NO_METHODS =
  'Passkeys are turned off and no recovery code is left. Ask the operator to set WEBAUTHN_ORIGINS, or to reset your second factor.';

export async function issueChallenge(
  deps: Deps,
  account: Account,
  purpose: ChallengePurpose | 'reset',
): Promise<Challenge> {
  // With passkeys turned off, an account that has one is still challenged, for a recovery code.
  const passkey =
    account.factorTypes.includes('webauthn') && deps.config.webauthnRpId !== undefined;
  const methods: Method[] = [];
  if (account.factorTypes.includes('totp')) methods.push('totp');
  if (passkey) methods.push('webauthn');
  if (account.recoveryCodesLeft > 0) methods.push('recovery_code');

  const moreScopes: Scope[] = passkey ? ['challenge:webauthn'] : [];
  const { token, jti, expiresIn } =
    purpose === 'reset'
      ? deps.tokens.issuePrivate('reset_challenge', account, {}, moreScopes)
      : deps.tokens.issuePrivate('challenge', account, purpose, moreScopes);
  return {
    status: 'challenge_required',
    token_type: 'Bearer',
    challenge_token: token,
    expires_in: expiresIn,
    methods,
    options: passkey
      ? await requestOptions(deps, {
          accountId: account.id,
          nonce: jti,
          afterPassword: purpose !== 'reset' && !purpose.sid,
        })
      : undefined,
    detail: methods.length === 0 ? NO_METHODS : undefined,
  };
}

/** An answer to a challenge, and the factor that can check it. */
export interface Attempt<Answer> {
  factor: Factor<Answer>;
  answer: Answer;
}

/**
 * The one path through a second factor, for logins, step-ups and resets alike: count, check, then spend
 * the token and the answer in the transaction that grants what they earned.
 */
export async function passChallenge<Answer, Granted>(
  deps: Deps,
  visitor: Visitor,
  caller: Caller<'challenge' | 'reset_challenge'>,
  { factor, answer }: Attempt<Answer>,
  grant: (tx: Tx, evidence: Evidence) => Promise<Granted>,
): Promise<Granted> {
  const { db, clock } = deps;
  const { method } = factor;
  const accountId = caller.account.id;
  const afterPassword = caller.kind === 'challenge' && !caller.claims.sid;
  const record = (reason: string): Promise<void> =>
    recordEvent(db, deps, visitor, {
      accountId,
      type: 'challenge_failed',
      data: { method, reason },
    });

  const { proof, claimed } = await countAndCheck(deps, caller, method, () =>
    factor.verify(
      deps,
      { accountId, nonce: caller.claims.jti, afterPassword, factors: caller.factors ?? [] },
      answer,
    ),
  ).catch(async (error: unknown) => {
    if (!isWrongAnswer(error)) throw error;
    await record(error.code);
    if (afterPassword) await warnOfGuessing(deps, visitor, accountId);
    throw error;
  });

  const spend = [
    spendToken(caller.claims),
    ...proof.spend,
    clearAttempts([accountId], [method, ...CODE_KINDS, 'wrong_after_password']),
    ...claimed.filter(({ kind }) => !CODE_KINDS.includes(kind)).map(refund),
  ];
  const earn = async (tx: Tx): Promise<Granted> => {
    if (method === 'recovery_code')
      await notify(tx, deps, visitor, accountId, 'recovery_code_used');
    return grant(tx, withSecondFactor(proof));
  };
  try {
    return await transactAs(db, caller, earn, spend);
  } catch (error) {
    if (!isWrongAnswer(error)) throw error;
    // The answer was right but already used, as when one code is typed for two prompts.
    await inOneFlight(db, claimed.map(refund));
    if (await tryAttempt(db, { subject: accountId, kind: 'used_code' }, clock()))
      await record(error.code);
    throw error;
  }
}

/** Whoever keeps failing the second step of a login has the password. */
async function warnOfGuessing(store: Store, visitor: Visitor, accountId: string): Promise<void> {
  if (!noticesAreOn(store.config)) return;
  if (
    await tryAttempt(store.db, { subject: accountId, kind: 'wrong_after_password' }, store.clock())
  )
    return;
  await store.db
    .transaction()
    .execute((tx) => notify(tx, store, visitor, accountId, 'wrong_codes'));
}
