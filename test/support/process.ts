import { spawn } from 'node:child_process';
import { Console } from 'node:console';
import { once } from 'node:events';
import { join, resolve } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { runCli } from '#src/cli/run.js';
import { newFolder } from './database.ts';
import { verbs, withOutcome } from './gate.ts';
import { needsPrograms, skipUnless } from './needs.ts';
import { freePort } from './ports.js';
import { eventually } from './postgres.js';

/** V8 optimises less and collects garbage less often. A brief process is quicker that way. */
export const NODE = [
  process.execPath,
  '--liftoff-only',
  '--no-turbo-inlining',
  '--min-semi-space-size=16',
];

const STEPGATE = [...NODE, resolve('dist/src/cli/main.js')];

/** A child sees only these variables: not tap's loaders, nor the developer's own settings. */
export function launch(t, [command, ...args], env = {}, options = {}) {
  if (!command.includes('/') && !env.PATH) skipUnless(needsPrograms(command));
  const { PATH, HOME } = process.env;
  const child = spawn('env', ['-i', ...pairs({ PATH, HOME, ...env }), command, ...args], {
    cwd: options.cwd ?? newFolder(t),
    ...options,
  });
  const run = {
    child,
    stdout: '',
    stderr: '',
    exited: once(child, 'close').then(([code]) => code),
  };
  child.stdout.on('data', (chunk) => (run.stdout += chunk));
  child.stderr.on('data', (chunk) => (run.stderr += chunk));
  run.stop = (signal = 'SIGTERM') => {
    child.kill(signal);
    return run.exited;
  };
  t.teardown(() => run.stop());
  return run;
}

function pairs(env) {
  const set = Object.entries(env).filter(([, value]) => value !== undefined);
  return set.map(([name, value]) => `${name}=${value}`);
}

export async function finish(run) {
  const status = await run.exited;
  return { status, stdout: run.stdout, stderr: run.stderr };
}

/** Runs the `stepgate` command to its end: in this process, unless it needs a folder or signals. */
export async function stepgate(t, args, env = {}, options) {
  if (options || args[0] === 'serve')
    return finish(launch(t, [...STEPGATE, ...args], env, options));
  const printed = { stdout: '', stderr: '' };
  const [stdout, stderr] = Object.keys(printed).map(
    (name) => new Writable({ write: (chunk, _, done) => ((printed[name] += chunk), done()) }),
  );
  const set = Object.fromEntries(pairs(env).map((pair) => pair.split(/=(.*)/s)));
  const status = await runCli(args, {
    settings: () => ({ DATA_DIR: join(newFolder(t), 'data'), ...set }),
    stdin: () => Readable.from([]),
    stdout,
    console: new Console(stdout, stderr),
  });
  return { status, ...printed };
}

/** Runs `stepgate serve` as a real process, and calls it over real HTTP. */
export async function serve(t, settings, options, command = STEPGATE) {
  const env = { PORT: await freePort(), RATE_LIMIT_PER_MINUTE: 0, ...settings };
  const run = launch(t, [...command, 'serve'], env, options);
  // A first start on PGlite runs initdb, which can take over a minute on a busy machine.
  await eventually(() => run.stdout.includes('/docs') || run.child.exitCode !== null, 240);
  if (run.child.exitCode !== null) throw new Error(`stepgate serve failed: ${run.stderr}`);
  return { ...overHttp(`http://localhost:${env.PORT}`), run, env, clock: () => new Date() };
}

/** As `serve`, but the server's clock stands at `time`, so that no code expires in a slow test. */
export async function serveAt(t, time, settings) {
  const [node, ...args] = STEPGATE;
  const command = [node, '--import', resolve('test/support/stopped-clock.js'), ...args];
  const server = await serve(t, { ...settings, STOPPED_CLOCK: time.getTime() }, {}, command);
  return { ...server, clock: () => time };
}

export function overHttp(url) {
  async function call(method, path, payload, options = {}) {
    const { token, headers } = typeof options === 'string' ? { token: options } : options;
    const response = await fetch(url + path, {
      method,
      body: payload && JSON.stringify(payload),
      headers: {
        ...(payload && { 'content-type': 'application/json' }),
        ...(token && { authorization: `Bearer ${token}` }),
        ...headers,
      },
    });
    const isJson = /json/.test(response.headers.get('content-type'));
    const body = await (isJson ? response.json() : response.text());
    return withOutcome({
      status: response.status,
      headers: Object.fromEntries(response.headers),
      body,
    });
  }
  return { ...verbs(call), url };
}
