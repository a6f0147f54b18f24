import { claimAttempt, clearAttempts } from '../../core/attempts/attempts.js';
import { recordEvent } from '../../core/events/events.js';
import type { ChallengePurpose, Scope } from '../../core/tokens/kinds.js';
import { spendToken } from '../../core/tokens/spend.js';
import type { Visitor } from '../../core/visitor.js';
import type { Tx } from '../../db/tables.js';
import { Problem } from '../../sdk/protocol/problems.js';
import { type Caller, transactAs } from '../accounts/caller.js';
import type { Account } from '../accounts/queries.js';
import type { Deps } from '../deps.js';
import { type Evidence, withSecondFactor } from '../sessions/start.js';
import type { Factor, Method } from './factor.js';
import { requestOptions } from './webauthn/webauthn.js';

export interface Challenge {
  status: 'challenge_required';
  token_type: 'Bearer';
  challenge_token: string;
  expires_in: number;
  methods: Method[];
  options: Record<string, unknown> | undefined;
}

export async function issueChallenge(
  deps: Deps,
  account: Account,
  purpose: ChallengePurpose,
): Promise<Challenge> {
  // With passkeys turned off, an account that has one is still challenged, for a recovery code.
  const passkey =
    account.factorTypes.includes('webauthn') && deps.config.webauthnRpId !== undefined;
  const methods: Method[] = [];
  if (account.factorTypes.includes('totp')) methods.push('totp');
  if (passkey) methods.push('webauthn');
  if (account.recoveryCodesLeft > 0) methods.push('recovery_code');

  const moreScopes: Scope[] = passkey ? ['challenge:webauthn'] : [];
  const { token, jti, expiresIn } = deps.tokens.issuePrivate(
    'challenge',
    account,
    purpose,
    moreScopes,
  );
  return {
    status: 'challenge_required',
    token_type: 'Bearer',
    challenge_token: token,
    expires_in: expiresIn,
    methods,
    options: passkey
      ? await requestOptions(deps, { accountId: account.id, nonce: jti })
      : undefined,
  };
}

/** An answer to a challenge, and the factor that can check it. */
export interface Attempt<Answer> {
  factor: Factor<Answer>;
  answer: Answer;
}

/**
 * The one path through a second factor, for logins and step-ups alike: count, check, then spend
 * the token and the answer in the transaction that grants what they earned.
 */
export async function passChallenge<Answer, Granted>(
  deps: Deps,
  visitor: Visitor,
  caller: Caller<'challenge'>,
  { factor, answer }: Attempt<Answer>,
  grant: (tx: Tx, evidence: Evidence) => Promise<Granted>,
): Promise<Granted> {
  const accountId = caller.account.id;
  await claimAttempt(deps.db, { subject: accountId, kind: factor.method }, deps.clock());
  try {
    const proof = await factor.verify(deps, { accountId, nonce: caller.claims.jti }, answer);
    return await transactAs(deps.db, caller, async (tx) => {
      await spendToken(tx, caller.claims);
      await proof.spend(tx);
      await clearAttempts(tx, [accountId], [factor.method, 'totp']);
      return grant(tx, withSecondFactor(proof.amr));
    });
  } catch (error) {
    if (isWrongAnswer(error)) {
      const data = { method: factor.method, reason: error.code };
      await recordEvent(deps.db, deps, visitor, { accountId, type: 'challenge_failed', data });
    }
    throw error;
  }
}

export function isWrongAnswer(error: unknown): error is Problem {
  return error instanceof Problem && error.body.status === 422;
}
