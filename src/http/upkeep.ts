import type { FastifyInstance } from 'fastify';
import { mailIsOn } from '../config/config.js';
import { sweep } from '../db/sweep.js';
import type { Store } from '../core/store.js';
import type { Keyring } from '../core/tokens/keyring.js';
import type { Tables } from '../db/tables.js';

/** Also the longest that an instance goes on trusting a revoked signing key. */
const INTERVAL_MS = 15_000;

/** Picks up key changes and clears expired rows, for as long as the app is open. */
export function scheduleUpkeep(app: FastifyInstance, store: Store, keyring: Keyring): void {
  const closing = new AbortController();
  const ofFeatures: (keyof Tables)[] = [];
  if (mailIsOn(store.config)) ofFeatures.push('verifications');
  if (store.config.serviceToken) ofFeatures.push('revocations');
  let sweeping: Promise<void> | undefined;

  const warn = (err: unknown): void =>
    app.log.warn({ err }, 'upkeep failed and will be tried again');
  const timer = setInterval(() => {
    keyring.reload().catch(warn);
    sweeping ??= sweep(store.db, store.clock(), closing.signal, ofFeatures)
      .catch(warn)
      .finally(() => {
        sweeping = undefined;
      });
  }, INTERVAL_MS).unref();

  app.addHook('preClose', async () => {
    clearInterval(timer);
    closing.abort();
    await sweeping;
  });
}
