import { type Api, dataOf } from './api.js';
import type { Schemas } from './errors.js';
import { askBrowser } from './webauthn.js';

/** The methods that add a second factor. For a signed-in user, they may prompt for a step-up. */
export interface FactorCalls {
  /**
   * Starts adding an authenticator app. Show the `qr_code` of the result, and then pass its `id`
   * and a first code to `confirmFactor`.
   */
  addTotp(name?: string): Promise<Schemas['TotpSetup']>;
  /** Adds a passkey, asks the browser to create it, and confirms it. */
  createPasskey(name?: string): Promise<{ recovery_codes?: string[] }>;
  /**
   * Starts adding a passkey. A native app passes `options` to its platform's passkey API, and then
   * calls `confirmFactor`.
   */
  addPasskey(name?: string): Promise<Schemas['PasskeySetup']>;
  /**
   * Confirms a factor. If that turns 2FA on, it also returns recovery codes and starts a new
   * session, which the client switches to.
   */
  confirmFactor(
    id: string,
    answer: { code: string } | { credential: object },
  ): Promise<{ recovery_codes?: string[] }>;
}

export function factorCalls(api: Api): FactorCalls {
  const calls: FactorCalls = {
    async createPasskey(name) {
      const { id, options } = await calls.addPasskey(name);
      return calls.confirmFactor(id, { credential: await askBrowser('create', options) });
    },
    addTotp: (name) => dataOf(api.POST('/factors/totp', { body: { name } })),
    addPasskey: (name) => dataOf(api.POST('/factors/webauthn', { body: { name } })),
    async confirmFactor(id, answer) {
      const body = answer as { code?: string; credential?: Schemas['PasskeyCredential'] };
      const result = await dataOf(
        api.POST('/factors/{id}/confirm', { params: { path: { id } }, body }),
      );
      return result.status === 'confirmed' ? {} : { recovery_codes: result.recovery_codes };
    },
  };
  return calls;
}
