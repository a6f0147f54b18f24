import { createGuardrails, generateSecret, verifySync } from 'otplib';
import { Problem } from '../../../sdk/protocol/problems.js';
import { epochSeconds } from '../../../sdk/protocol/time.js';
import { type Authenticator, normalizeCode } from '../factor.js';
import { advanceCounter, confirmedFactors, unsealFactor } from '../queries.js';
import { otpauthUri, qrCodePng } from './provisioning.js';

const STEP_SECONDS = 30;

/** New secrets have 20 bytes. Imported ones may have as few as 10. */
export const SECRET_BYTES = { MIN_SECRET_BYTES: 10, MAX_SECRET_BYTES: 64 };
const guardrails = createGuardrails(SECRET_BYTES);

export interface TotpSetup {
  secret: string;
  otpauth_uri: string;
  qr_code: string;
}

export const totp: Authenticator<string, TotpSetup> = {
  method: 'totp',
  defaultName: 'Authenticator',

  async begin({ config }, account) {
    const secret = generateSecret({ length: 20 });
    const uri = otpauthUri(config.totpIssuer, account.username, secret);
    const qr_code = `data:image/png;base64,${(await qrCodePng(uri)).toString('base64')}`;
    return { secret, setup: { secret, otpauth_uri: uri, qr_code } };
  },

  confirm({ clock }, secret, answer) {
    const step = matchStep(secret, parseCode(answer), clock());
    if (step === undefined) return Promise.reject(new Problem('invalid_code'));
    return Promise.resolve({ amr: 'otp', secret, counter: step });
  },

  async verify({ db, keys, clock }, { accountId }, answer) {
    const code = parseCode(answer);
    const now = clock();
    const matches = (await confirmedFactors(db, accountId, 'totp')).flatMap((factor) => {
      const step = matchStep(unsealFactor(keys, factor), code, now);
      return step === undefined ? [] : [{ id: factor.id, step }];
    });
    if (matches.length === 0) throw new Problem('invalid_code');
    return {
      amr: 'otp',
      factorIds: matches.map(({ id }) => id),
      async spend(tx) {
        // Should two factors share a secret, the code is spent on both.
        for (const { id, step } of matches) {
          if (!(await advanceCounter(tx, id, step, now))) throw new Problem('code_already_used');
        }
      },
    };
  },
};

function parseCode(typed: string): string {
  const code = normalizeCode(typed);
  if (/^\d{6}$/.test(code)) return code;
  throw new Problem(
    'invalid_code',
    'code must be the 6 digits that the authenticator shows. A recovery code goes in recovery_code.',
  );
}

/** The step, this one or one either side, whose code this is (RFC 6238 §5.2). */
function matchStep(secret: string, token: string, now: Date): number | undefined {
  const epoch = epochSeconds(now);
  const result = verifySync({ secret, token, epoch, epochTolerance: STEP_SECONDS, guardrails });
  return result.valid ? Math.floor(epoch / STEP_SECONDS) + result.delta : undefined;
}
