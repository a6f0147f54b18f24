import jwt from '@fastify/jwt';
import type { FastifyInstance } from 'fastify';
import { createHasher } from '../core/passwords/hasher.js';
import type { Store } from '../core/store.js';
import { openKeyring, type Keyring } from '../core/tokens/keyring.js';
import { createTokens } from '../core/tokens/tokens.js';
import type { Deps } from '../flows/deps.js';

/** Adds what flows need beyond the store. It lasts as long as the app. */
export async function openDeps(
  app: FastifyInstance,
  store: Store,
): Promise<Deps & { keyring: Keyring }> {
  const hasher = createHasher(store.config);
  app.addHook('onClose', () => hasher.close());
  store.signals.on('breach check', (outcome, err) => {
    if (outcome === 'failed')
      app.log.warn({ err }, 'BREACHED_PASSWORDS_URL failed, so a password passed unchecked');
  });
  const keyring = await openKeyring(store);
  await app.register(jwt, { secret: keyring.active().sharedSecret });
  return {
    ...store,
    hasher,
    keyring,
    tokens: createTokens(app.jwt, keyring, store.config, store.clock),
  };
}
