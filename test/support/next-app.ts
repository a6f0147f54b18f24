import { once } from 'node:events';
import { cpSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { basename } from 'node:path';
import { newFolder } from './database.ts';
import { freePort } from './ports.js';
import { eventually } from './postgres.js';
import { finish, launch } from './process.ts';

const NEXT = [process.execPath, 'node_modules/next/dist/bin/next'];

/** npm keeps its own settings, such as a registry or a proxy. */
const npmSettings = Object.fromEntries(
  Object.entries(process.env).filter(([name]) =>
    /^(npm_config_(registry|cache|userconfig|cafile)|(https?|no)_proxy|NODE_EXTRA_CA_CERTS)$/i.test(
      name,
    ),
  ),
);

async function succeed(run) {
  const { status, stdout, stderr } = await finish(run);
  if (status !== 0) throw new Error(stdout + stderr);
}

/** Installs and builds a copy of examples/next. The result starts an instance and gives its port. */
export async function buildNextApp(t, settings) {
  const quiet = { NEXT_TELEMETRY_DISABLED: '1' };
  const env = { ...settings, ...quiet };
  const cwd = newFolder(t);
  const filter = (path) => !['node_modules', '.next'].includes(basename(path));
  cpSync('examples/next', cwd, { recursive: true, filter });
  const install = [process.execPath, 'examples/next/dev/install.js', cwd];
  await succeed(launch(t, install, npmSettings, { cwd: '.' }));
  await succeed(launch(t, [...NEXT, 'build'], quiet, { cwd }));

  return async function startInstance() {
    const port = await freePort();
    launch(t, [...NEXT, 'start', '--hostname', '127.0.0.1', '--port', port], env, { cwd });
    await eventually(async () => (await fetch(`http://127.0.0.1:${port}/login`)).ok, 120);
    return port;
  };
}

/**
 * A load balancer that uses the instances in turn and appends to X-Forwarded-For. While `loses` is a
 * path, requests for that path reach the app, but the caller gets a 502 in place of the answer.
 */
export async function openBalancer(t, port, instances) {
  let [turn, open, lastActive] = [0, 0, 0];
  const balancer = {
    loses: undefined,
    answers: [],
    idle: () => eventually(() => open === 0 && Date.now() - lastActive > 400),
  };
  const server = createServer((incoming, outgoing) => {
    const { method, url: path, headers, socket } = incoming;
    const instance = instances[turn++ % instances.length];
    const chain = [headers['x-forwarded-for'], socket.remoteAddress].filter(Boolean).join(', ');
    const upstream = request({
      host: '127.0.0.1',
      port: instance,
      method,
      path,
      agent: false,
      headers: { ...headers, 'x-forwarded-for': chain },
    });
    open++;
    upstream.on('close', () => ([open, lastActive] = [open - 1, Date.now()]));
    upstream.on('error', () => outgoing.destroy());
    upstream.on('response', (answer) => {
      const isLost = path === balancer.loses;
      const isPrefetch = 'next-router-prefetch' in headers;
      balancer.answers.push({ path, instance, status: answer.statusCode, isLost, isPrefetch });
      // The answer is read to its end even if the caller has left.
      outgoing.on('close', () => answer.resume());
      if (isLost || outgoing.destroyed) answer.resume();
      if (isLost) outgoing.writeHead(502).end();
      else if (!outgoing.destroyed)
        answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers));
    });
    incoming.on('error', () => upstream.destroy()).pipe(upstream);
  });
  // On a slow machine, a caller could otherwise reuse a connection just as it is being closed.
  server.keepAliveTimeout = 0;
  await once(server.listen(port, '127.0.0.1'), 'listening');
  t.teardown(() => server.close().closeAllConnections());
  return balancer;
}
