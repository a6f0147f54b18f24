import type { Visitor } from '../../core/visitor.js';
import { send } from '../../db/flight.js';
import type { Tx } from '../../db/tables.js';
import { Problem } from '../../sdk/protocol/problems.js';
import type { Caller } from '../accounts/caller.js';
import { createAccount } from '../accounts/create.js';
import { type Account, hasFactor, lockAccount } from '../accounts/queries.js';
import { parseUsername } from '../accounts/username.js';
import type { Deps } from '../deps.js';
import {
  type Attempt,
  type Challenge,
  issueChallenge,
  passChallenge,
} from '../factors/challenge.js';
import { deviceIdsOf, rememberDevice, useDevice } from '../sessions/devices.js';
import { PASSWORD_ONLY, type SignedIn, startSession } from '../sessions/start.js';
import { checkPassword } from './check-password.js';

export interface Credentials {
  username: string;
  password: string;
  useCookie: boolean;
  deviceToken?: string | undefined;
}

export interface Enrollment {
  status: 'enrollment_required';
  token_type: 'Bearer';
  enrollment_token: string;
  expires_in: number;
}

export async function signUp(
  deps: Deps,
  visitor: Visitor,
  { username, password, useCookie }: Credentials,
): Promise<SignedIn | Enrollment> {
  if (!deps.config.allowSignup) throw new Problem('signup_closed');
  if (deps.config.requireEmail) throw new Problem('email_required');
  return createAccount(deps, visitor, { username, password }, (tx, account) =>
    welcome(tx, deps, visitor, account, useCookie),
  );
}

/** What a new account gets. */
export async function welcome(
  tx: Tx,
  deps: Deps,
  visitor: Visitor,
  account: Account,
  useCookie: boolean,
): Promise<SignedIn | Enrollment> {
  if (deps.config.require2fa) return issueEnrollment(deps, account, useCookie);
  return startSession(tx, deps, visitor, { account, evidence: PASSWORD_ONLY, useCookie });
}

/** Step one. With 2FA on, the password earns a challenge and nothing else. */
export async function logIn(
  deps: Deps,
  visitor: Visitor,
  { username, password, useCookie, deviceToken }: Credentials,
): Promise<SignedIn | Challenge | Enrollment> {
  const { key } = parseUsername(username);
  const account = await checkPassword(deps, visitor, key, password, deviceIdsOf(deps, deviceToken));

  if (!hasFactor(account)) {
    if (deps.config.require2fa) return issueEnrollment(deps, account, useCookie);
    return whileUnchanged(deps, account, (tx) =>
      startSession(tx, deps, visitor, {
        account,
        evidence: PASSWORD_ONLY,
        useCookie,
        loginMethod: 'password',
      }),
    );
  }

  const { deviceId } = account;
  if (deviceId !== null) {
    const signedIn = await whileUnchanged(deps, account, async (tx) => {
      const evidence = await useDevice(tx, deps, visitor, deviceId);
      if (!evidence) return undefined;
      return startSession(tx, deps, visitor, {
        account,
        evidence,
        useCookie,
        loginMethod: 'device',
      });
    });
    if (signedIn) return signedIn;
  }
  return issueChallenge(deps, account, { use_cookie: useCookie });
}

/** Step two. */
export function finishLogin<Answer>(
  deps: Deps,
  visitor: Visitor,
  caller: Caller<'challenge'>,
  attempt: Attempt<Answer>,
  { useCookie, remember }: { useCookie: boolean; remember: boolean },
): Promise<SignedIn> {
  const { account } = caller;
  return passChallenge(deps, visitor, caller, attempt, async (tx, evidence) => {
    const session = { account, evidence, useCookie, loginMethod: attempt.factor.method };
    const signedIn = await startSession(tx, deps, visitor, session);
    if (!remember) return signedIn;
    const deviceToken = await rememberDevice(tx, deps, visitor, account.id, evidence.factorIds);
    return { ...signedIn, deviceToken };
  });
}

/** The password may have been changed, or 2FA turned on, while the hash was being checked. */
export function whileUnchanged<T>(
  deps: Deps,
  account: Account,
  then: (tx: Tx) => Promise<T>,
): Promise<T> {
  return deps.db.transaction().execute(async (tx) => {
    await send(
      tx,
      lockAccount(account, () => new Problem('invalid_credentials')),
    );
    return then(tx);
  });
}

function issueEnrollment({ tokens }: Deps, account: Account, useCookie: boolean): Enrollment {
  const { token, expiresIn } = tokens.issuePrivate('enrollment', account, {
    use_cookie: useCookie,
  });
  return {
    status: 'enrollment_required',
    token_type: 'Bearer',
    enrollment_token: token,
    expires_in: expiresIn,
  };
}
