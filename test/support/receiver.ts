import { once } from 'node:events';
import { createServer } from 'node:http';
import { Webhook } from 'standardwebhooks';
import { freePort } from './ports.js';

export const WEBHOOK_SECRET = `whsec_${Buffer.from('a webhook secret for the tests').toString('base64')}`;

/** A backend that checks each webhook with the specification's own library. `answer` gives the status. */
export async function openReceiver(t) {
  const port = await freePort();
  const receiver = {
    hooks: [],
    answer: () => 204,
    settings: { WEBHOOK_URL: `http://127.0.0.1:${port}/hooks`, WEBHOOK_SECRET },
  };
  const server = createServer(async (request, response) => {
    const chunks = await request.toArray().catch(() => undefined);
    if (!chunks) return;
    const { headers, url } = request;
    const raw = Buffer.concat(chunks).toString();
    const hook = {
      ...JSON.parse(raw),
      id: headers['webhook-id'],
      url,
      verify: (secret = WEBHOOK_SECRET) => new Webhook(secret).verify(raw, headers),
    };
    receiver.hooks.push(hook);
    hook.status = await receiver.answer(hook);
    response.writeHead(hook.status, { location: '/elsewhere' }).end();
  });
  receiver.start = () => once(server.listen(port, '127.0.0.1'), 'listening');
  receiver.stop = () => server.close().closeAllConnections();
  await receiver.start();
  t.teardown(receiver.stop);
  return receiver;
}
