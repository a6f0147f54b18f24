import type { AuthenticatorTransportFuture } from '@simplewebauthn/server';
import type { Store } from '../../../core/store.js';
import { unsealFactor, type FactorRow } from '../queries.js';

/** What is sealed in a passkey's row. Sealing keeps anyone without the keys from planting one. */
export interface StoredPasskey {
  public_key: string;
  transports: AuthenticatorTransportFuture[];
  /** `backupEligible` in WebAuthn. An older passkey gains it at its next use. */
  syncable?: boolean;
  /** Its user verification was set up by someone who had the account, and not only the key (WebAuthn §4). */
  uvInitialized?: boolean | undefined;
  /** False if the browser said that it needs to be named before it answers. */
  discoverable?: boolean | undefined;
}

export function openPasskey({ keys }: Store, factor: FactorRow): StoredPasskey {
  return JSON.parse(unsealFactor(keys, factor)) as StoredPasskey;
}

export function canLogInAlone(store: Store, factor: FactorRow): boolean {
  if (!store.config.passkeyLogin || factor.type !== 'webauthn') return false;
  const { uvInitialized = false, discoverable = true } = openPasskey(store, factor);
  return uvInitialized && discoverable;
}
