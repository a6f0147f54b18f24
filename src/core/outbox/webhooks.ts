import { createHmac } from 'node:crypto';
import http from 'node:http';
import https from 'node:https';
import { VERSION } from '../../config/version.js';
import { DAY, epochSeconds } from '../../sdk/protocol/time.js';
import { eventView, type EventRow } from '../events/list.js';
import type { Store } from '../store.js';
import type { Carrier } from './courier.js';

/** Sends events as the Standard Webhooks specification says. */
export function webhookCarrier({ config, clock }: Store, url: string): Carrier {
  return {
    lane: 'webhook',
    width: 32,
    lifetime: 3 * DAY,
    async send(message, signal) {
      const data = eventView({ ...(message.event as EventRow), created_at: message.created_at });
      const body = JSON.stringify({ type: data.type, timestamp: data.created_at, data });
      const [id, time] = [`msg_${message.id}`, String(epochSeconds(clock()))];
      const signatures = config.webhookSecrets.map(
        (key) => `v1,${createHmac('sha256', key).update(`${id}.${time}.${body}`).digest('base64')}`,
      );
      const headers = {
        'content-type': 'application/json',
        'user-agent': `Stepgate/${VERSION}`,
        'webhook-id': id,
        'webhook-timestamp': time,
        'webhook-signature': signatures.join(' '),
      };
      const status = await post(url, { headers, signal }, body);
      if (status < 200 || status > 299) throw new Error(`WEBHOOK_URL answered ${status}`);
    },
  };
}

/** Follows no redirect, and keeps nothing of the answer but its status. */
function post(url: string, options: http.RequestOptions, body: string): Promise<number> {
  return new Promise((resolve, reject) => {
    let answered = false;
    const request = (url.startsWith('https:') ? https : http).request(
      url,
      { ...options, method: 'POST' },
      (response) => {
        answered = true;
        response
          .on('error', () => undefined)
          .on('close', () => resolve(response.statusCode ?? 0))
          .resume();
      },
    );
    request.on('error', (error) => {
      if (!answered) reject(error);
    });
    request.end(body);
  });
}
