import { movableClock, openGate } from './gate.ts';
import { freePort } from './ports.js';
import { overHttp } from './process.ts';

/** An app that also listens, for tests in which something else calls it. */
export async function openListeningGate(t, settings = {}, clock = movableClock()) {
  const port = await freePort();
  const gate = await openGate(t, { PORT: String(port), ...settings }, clock);
  await gate.app.listen({ port, host: '127.0.0.1' });
  return { ...gate, url: `http://localhost:${port}` };
}

/** Starts any Fastify app for the length of the test. */
export async function listen(t, app, port = 0) {
  await app.listen({ port, host: '127.0.0.1' });
  t.teardown(() => app.close());
  return overHttp(`http://localhost:${app.server.address().port}`);
}
