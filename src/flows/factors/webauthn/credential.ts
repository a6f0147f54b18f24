import type { RegistrationResponseJSON } from '@simplewebauthn/server';
import { Problem } from '../../../sdk/protocol/problems.js';

/** A `PublicKeyCredential` as JSON. The library checks the rest of it. */
export interface Credential {
  id: string;
  response: { clientDataJSON: string };
}

/** The library checks these too, but its errors cannot be told apart. */
export function demandClientData(answer: Credential, challenge: string, origins: string[]): void {
  let data: { origin?: unknown; challenge?: unknown; crossOrigin?: unknown };
  try {
    const json = Buffer.from(answer.response.clientDataJSON, 'base64url').toString();
    data = { ...(JSON.parse(json) as object) };
  } catch {
    throw new Problem('passkey_invalid');
  }
  // `crossOrigin` means that another site had the page in a frame.
  if (!origins.some((origin) => origin === data.origin) || data.crossOrigin === true) {
    throw new Problem('passkey_wrong_origin');
  }
  if (data.challenge !== challenge) throw new Problem('passkey_wrong_challenge');
}

/**
 * No attestation is asked for or trusted. One that is sent anyway is dropped unread, since
 * verifying it makes the library fetch revocation lists from URLs that the sender chose.
 */
export async function withoutAttestation(answer: Credential): Promise<RegistrationResponseJSON> {
  const { decodeAttestationObject, isoBase64URL, isoCBOR } =
    await import('@simplewebauthn/server/helpers');
  const { response, ...rest } = answer as RegistrationResponseJSON;
  const sent = decodeAttestationObject(isoBase64URL.toBuffer(response.attestationObject));
  const bare = new Map<string, Parameters<typeof isoCBOR.encode>[0]>([
    ['fmt', 'none'],
    ['attStmt', new Map()],
    ['authData', sent.get('authData')],
  ]);
  const attestationObject = isoBase64URL.fromBuffer(isoCBOR.encode(bare));
  return { ...rest, response: { ...response, attestationObject } };
}

/** The library's messages quote what was sent, so they are neither returned nor logged. */
export async function orInvalidPasskey<T>(
  verify: () => Promise<T | false | undefined>,
): Promise<T> {
  const result = await verify().catch(() => undefined);
  if (!result) throw new Problem('passkey_invalid');
  return result;
}
