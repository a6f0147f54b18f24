import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** The database as if it were `ms` away each way. `waits` counts the times that its client sent anew after an answer. */
export async function atDistance(url, ms) {
  const target = new URL(url);
  const link = { waits: 0 };
  const sockets = new Set();
  let answered = true;
  function relay(from, to, onSent, onArrived) {
    sockets.add(from.setNoDelay());
    from.on('data', (bytes) => {
      onSent?.();
      setTimeout(() => (onArrived?.(), to.write(bytes)), ms);
    });
    from.on('error', () => {}).on('close', () => setTimeout(() => to.destroy(), ms));
  }
  const server = createServer((client) => {
    const postgres = connect(Number(target.port || 5432), target.hostname);
    relay(client, postgres, () => {
      if (answered) link.waits++;
      answered = false;
    });
    relay(postgres, client, undefined, () => (answered = true));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  link.url = Object.assign(new URL(url), {
    hostname: '127.0.0.1',
    port: server.address().port,
  }).href;
  link.close = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  return link;
}
