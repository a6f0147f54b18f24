// A port is unused between `freePort` and the start of its server, and nothing else may take it then.
// By default, the system assigns ports from 32768 up, so these ports are lower. Each process takes
// them from a block that its process id selects.
import { once } from 'node:events';
import { createServer } from 'node:net';

const [BLOCKS, PORTS_IN_BLOCK] = [250, 50];
const FIRST_PORT = 20_000 + (process.pid % BLOCKS) * PORTS_IN_BLOCK;

let portsTried = 0;

export async function freePort() {
  for (let attempt = 0; attempt < PORTS_IN_BLOCK; attempt++) {
    const port = FIRST_PORT + (portsTried++ % PORTS_IN_BLOCK);
    if (await isFree(port)) return port;
  }
  throw new Error(`The ${PORTS_IN_BLOCK} ports from ${FIRST_PORT} on are all in use.`);
}

async function isFree(port) {
  const server = createServer().listen(port, '127.0.0.1');
  try {
    await once(server, 'listening');
  } catch (error) {
    if (error.code === 'EADDRINUSE') return false;
    throw error;
  }
  await once(server.close(), 'close');
  return true;
}
