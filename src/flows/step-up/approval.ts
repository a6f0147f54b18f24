import { createHash } from 'node:crypto';
import { stringify } from 'safe-stable-stringify';
import type { Approval } from '../../core/tokens/kinds.js';
import { invalidField } from '../../sdk/protocol/problems.js';

const MAX_DETAILS_BYTES = 4096;

/** Equal for details that are equal as JSON, whatever the order of their keys. */
export function approvalOf(action: string, details: object = {}): Approval {
  const canonical = stringify(details, demandExactNumber) ?? '';
  if (Buffer.byteLength(canonical) > MAX_DETAILS_BYTES) {
    throw invalidField('details', `must be at most ${MAX_DETAILS_BYTES} bytes of JSON`);
  }
  return { action, details_hash: createHash('sha256').update(canonical).digest('base64url') };
}

/** Past 2^53 neighbouring integers parse alike, so approving one would approve the others. */
function demandExactNumber(_key: string, value: unknown): unknown {
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
    throw invalidField(
      'details',
      'must hold numbers beyond 2^53, or of more than 15 digits, as strings',
    );
  }
  return value;
}
