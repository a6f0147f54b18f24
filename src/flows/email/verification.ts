import { randomInt, randomUUID, timingSafeEqual } from 'node:crypto';
import { sql, type RawBuilder } from 'kysely';
import { claimAttempt, refund, tryQuota, type Counter } from '../../core/attempts/attempts.js';
import { quota } from '../../core/attempts/schedules.js';
import { keyedHash, keyedId, seal, unseal } from '../../core/keys/crypto.js';
import type { Address } from '../../core/mail/address.js';
import { queueMail, type Mail } from '../../core/outbox/queue.js';
import type { Store } from '../../core/store.js';
import type { Visitor } from '../../core/visitor.js';
import { send } from '../../db/flight.js';
import type { Tx } from '../../db/tables.js';
import { Problem } from '../../sdk/protocol/problems.js';
import { addSeconds, HOUR, MINUTE } from '../../sdk/protocol/time.js';
import { addressSubject } from '../accounts/queries.js';
import type { Deps } from '../deps.js';
import { normalizeCode } from '../factors/factor.js';

/** The account as it was when the code was asked for. The code dies with this version. */
export interface Asker {
  id: string;
  version: number;
}

/** What a right code leads to. It is stored sealed, and the token says nothing of it. */
export type CodePurpose =
  | { use: 'verify_email'; account: Asker; sid: string }
  | { use: 'reset_password'; account: Asker | undefined }
  | { use: 'sign_up'; passwordHash: string; useCookie: boolean };

interface Stored {
  purpose: CodePurpose;
  address: Address;
  /** Null if none was mailed, so that none is right. */
  code: string | null;
  /** Which of the address's counts this is on. */
  place: string;
}

export interface VerificationRequired {
  status: 'verification_required';
  token_type: 'Bearer';
  verification_token: string;
  expires_in: number;
}

export interface CodeRequest {
  purpose: CodePurpose;
  address: Address;
  /** The owner has signed in from this network, and is counted apart from strangers. */
  fromHome?: boolean | undefined;
  mail: Mail;
}

const MAX_FAILURES = 5;

/** Takes the same steps whether the mail has a code, a notice or no recipient. */
export async function beginVerification(
  deps: Deps,
  visitor: Visitor,
  { purpose, address, fromHome, mail }: CodeRequest,
): Promise<VerificationRequired> {
  const now = deps.clock();
  const id = randomUUID();
  const code = String(randomInt(1e8)).padStart(8, '0');
  const place = fromHome ? `${purpose.use} ${visitor.network}` : purpose.use;
  const stored: Stored = {
    purpose,
    address,
    place,
    code: mail.to !== null && mail.text === purpose.use ? code : null,
  };
  const { token, expiresIn } = deps.tokens.issuePrivate('verification', { id, version: 0 }, {});

  await deps.db.transaction().execute(async (tx) => {
    await claimAttempt(
      tx,
      { subject: addressSubject(deps.keys, address.key), kind: 'mail_to_address', place },
      now,
    );
    const sealed = seal(deps.keys.encryption, `verifications/${id}`, JSON.stringify(stored));
    await tx
      .insertInto('verifications')
      .values({ id, sealed, expires_at: addSeconds(now, expiresIn) })
      .execute();
    await queueMail(tx, deps, 'code', { ...mail, values: { ...mail.values, code } });
    if (!fromHome) await claimOverallRate(tx, deps, visitor);
  });
  return {
    status: 'verification_required',
    token_type: 'Bearer',
    verification_token: token,
    expires_in: expiresIn,
  };
}

/** One network gets a tenth, so that it cannot use up what is everyone's. */
async function claimOverallRate(
  tx: Tx,
  { config, keys, clock }: Store,
  { network }: Visitor,
): Promise<void> {
  const within = (whose: string, most: number): Promise<boolean> =>
    tryQuota(tx, keyedId(keys.hashing, 'mail rate', whose), quota(Math.floor(most), HOUR), clock());
  if (
    (await within(network, config.mailRatePerHour / 10)) &&
    (await within('all', config.mailRatePerHour))
  )
    return;
  throw new Problem(
    'rate_limited',
    'Too many codes were asked for in this hour. Try again later.',
    { retry_after: 10 * MINUTE },
  );
}

/** Counts, checks, then spends the code in the transaction that grants what it earned. */
export async function passVerification<Granted>(
  { db, keys, clock }: Store,
  id: string,
  typed: string,
  grant: (tx: Tx, purpose: CodePurpose, address: Address) => Promise<Granted>,
): Promise<Granted> {
  const live = sql<boolean>`id = ${id} and failures < ${MAX_FAILURES}`;
  const count = (by: number): { failures: RawBuilder<number> } => ({
    failures: sql`failures + ${by}`,
  });
  const { sealed } = await db
    .selectFrom('verifications')
    .select('sealed')
    .where(live)
    .executeTakeFirstOrThrow(deadCode);
  const { purpose, address, code, place } = JSON.parse(
    unseal(keys.encryption, `verifications/${id}`, sealed).toString(),
  ) as Stored;

  const counter: Counter = {
    subject: addressSubject(keys, address.key),
    kind: 'mailed_code',
    place,
  };
  await claimAttempt(db, counter, clock());
  const counted = await db
    .updateTable('verifications')
    .set(count(1))
    .where(live)
    .returning('id')
    .executeTakeFirst();
  const digest = (text: string): Buffer => keyedHash(keys.hashing, 'mailed code', text);
  const right = timingSafeEqual(digest(normalizeCode(typed)), digest(code ?? '')) && code !== null;
  if (counted && !right)
    throw new Problem(
      'invalid_code',
      'The code is wrong. Use the 8 digits that were mailed for this very request.',
    );
  await send(db, refund(counter));
  if (!counted) throw deadCode();

  await db.updateTable('verifications').set(count(-1)).where('id', '=', id).execute();
  return db.transaction().execute(async (tx) => {
    await tx
      .deleteFrom('verifications')
      .where('id', '=', id)
      .returning('id')
      .executeTakeFirstOrThrow(deadCode);
    return grant(tx, purpose, address);
  });
}

export function deadCode(): Problem {
  return new Problem(
    'invalid_token',
    'This code was used, was got wrong five times, or the account has changed since. Ask for a new one if you still need it.',
  );
}
