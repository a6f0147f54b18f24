import { mailIsOn } from '../config/config.js';
import type { Carrier } from '../core/outbox/courier.js';
import type { Store } from '../core/store.js';
import type { Api } from './api.js';

/** Empties the outbox for as long as the app is open. With mail and webhooks off, nothing is loaded. */
export async function startDeliveries(app: Api, store: Store): Promise<void> {
  const { config } = store;
  const carriers: Carrier[] = [];
  if (mailIsOn(config)) {
    const { mailCarriers } = await import('../core/mail/carriers.js');
    carriers.push(...mailCarriers(store, (line) => app.log.info(line)));
  }
  if (config.webhookUrl) {
    const { webhookCarrier } = await import('../core/outbox/webhooks.js');
    carriers.push(webhookCarrier(store, config.webhookUrl));
  }
  if (carriers.length === 0) return;

  const { startCourier } = await import('../core/outbox/courier.js');
  const stops = carriers.map((carrier) =>
    startCourier(store, carrier, (err) =>
      app.log.warn({ err, lane: carrier.lane }, 'a delivery failed'),
    ),
  );
  app.addHook('preClose', async () => {
    await Promise.all(stops.map((stop) => stop()));
  });
}
