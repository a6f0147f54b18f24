import { type Api, dataOf } from './api.js';
import type { Schemas } from './errors.js';
import { askBrowser } from './webauthn.js';

export interface FactorCalls {
  addTotp(name?: string): Promise<Schemas['TotpSetup']>;
  /** Adds and confirms a passkey, with the browser's part in between. */
  createPasskey(name?: string): Promise<{ recovery_codes?: string[] }>;
  /** For a native app, which hands `options` to its platform and then confirms. */
  addPasskey(name?: string): Promise<Schemas['PasskeySetup']>;
  /** The first factor comes with recovery codes, and with a new session that the client adopts. */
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
