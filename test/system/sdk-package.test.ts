// The SDK package under other people's loaders and runtimes. package.test.ts measures its size.
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import t from 'tap';
import { newFolder } from '../support/database.ts';
import { openListeningGate } from '../support/listen.ts';
import { shellOf } from '../support/npm.ts';
import { freePort } from '../support/ports.js';
import { finish, launch } from '../support/process.ts';
import { codeBlock } from '../support/readme.ts';
import { PASSWORD, signUp } from '../support/users.ts';

const TOOLS =
  'bun@1.5.0 deno@2.9.6 jest@30 ts-jest@29 typescript@5.9 fastify@5 react@19 @types/jest@30 @types/node@20 @types/express@5';
const ENTRIES = ['client', 'guard', 'guard/express', 'guard/fetch', 'server', 'react'];
const GUIDE = 'docs/guard.md';
const slow = { timeout: 900_000 };

const sh = shellOf(t);
const cwd = newFolder(t);
const write = (name, text) => writeFileSync(join(cwd, name), text);
const run = (t, command, env = {}) => finish(launch(t, command, env, { cwd }));
const tool = (name) => join(cwd, 'node_modules/.bin', name);

/** Packs a copy that has no scripts, so that `prepare` does not rebuild dist/ under other tests. */
async function packServer() {
  const copy = newFolder(t);
  const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
  writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  for (const path of ['dist', 'openapi']) cpSync(path, join(copy, path), { recursive: true });
  await sh(cwd, `npm pack --silent ${copy}`);
}

t.before(async () => {
  await sh('.', 'node src/setup/main.js types');
  await Promise.all([sh('.', `node src/sdk/pack.js ${cwd}`), packServer()]);
  cpSync(resolve('test/system/sdk-package'), cwd, { recursive: true });
  write('package.json', '{ "jest": { "preset": "ts-jest" } }');
  write(
    'tsconfig.json',
    JSON.stringify({
      compilerOptions: {
        module: 'commonjs',
        target: 'es2022',
        strict: true,
        esModuleInterop: true,
        skipLibCheck: true,
      },
    }),
  );
  write('.npmrc', 'audit=false\nfund=false\nignore-scripts=true\nprefer-offline=true\n');
  await sh(cwd, `${codeBlock(GUIDE, 'sh', '### Using it beside')}npm install --save-dev ${TOOLS}`);
});

t.test("the manual's test passes with the server package under a second name", slow, async (t) => {
  const source = codeBlock(GUIDE, 'js', '## Testing');
  write('beside.mjs', source.replace('stepgate/testing', 'stepgate-server/testing'));
  t.match(await run(t, ['node', '--liftoff-only', 'beside.mjs']), { status: 0, stdout: /pass 1/ });
  const production = await sh(cwd, 'npm ls --omit=dev --all --parseable');
  t.match(production, /node_modules\/stepgate$/m);
  t.notMatch(production, /stepgate-server|pglite/);
});

t.test("Jest with ts-jest runs the SDK and the manual's recipe", slow, async (t) => {
  write('stepgate-environment.mjs', codeBlock(GUIDE, 'js', '### Jest'));
  write('manual.spec.ts', codeBlock(GUIDE, 'ts', '### Jest'));
  const flags = ['--runInBand', '--cacheDirectory', newFolder(t)];
  const { status, stderr } = await run(t, ['node', '--liftoff-only', tool('jest'), ...flags]);
  t.equal(status, 0, 'Jest passes', { stderr });
  t.match(stderr, /Tests: +4 passed, 4 total/);
});

t.test('TypeScript finds the types under each module setting', slow, async (t) => {
  cpSync(join(cwd, 'types.ts'), join(cwd, 'types.mts'));
  // Only the first run also checks the declaration files themselves, which is slower.
  for (const settings of [
    '--module commonjs --esModuleInterop types.ts',
    '--module node16 --skipLibCheck types.ts types.mts',
    '--module preserve --skipLibCheck types.ts',
  ]) {
    const flags = `--noEmit --strict --target es2022 --types node ${settings}`.split(' ');
    t.has(await run(t, [tool('tsc'), ...flags]), { status: 0, stdout: '' }, settings);
  }
});

t.test('require gives the same exports as import', slow, async (t) => {
  write(
    'compare.cjs',
    `const names = (module) => Object.keys(module).filter((name) => name !== '__esModule').sort().join();
    (async () => {
      for (const entry of ${JSON.stringify(ENTRIES)}) {
        const [required, imported] = [require('stepgate/' + entry), await import('stepgate/' + entry)];
        require('node:assert').equal(names(required), names(imported));
      }
      console.log(require('stepgate/client').StepgateError === (await import('stepgate/client')).StepgateError);
    })();`,
  );
  t.has(await run(t, ['node', 'compare.cjs']), { status: 0, stdout: 'true\n' }, 'as one copy');
  t.has(
    await run(t, ['node', '--no-experimental-require-module', 'compare.cjs']),
    { status: 0, stdout: 'false\n' },
    'from the bundle, where Node cannot require an ES module',
  );
});

t.test('the CommonJS bundle carries the licenses of the libraries in it', async (t) => {
  const bundle = readFileSync(join(cwd, 'node_modules/stepgate/dist/cjs/bundle.js'), 'utf8');
  for (const file of ['jose/LICENSE.md', 'openapi-fetch/LICENSE']) {
    t.ok(bundle.includes(readFileSync(join('node_modules', file), 'utf8')), file);
  }
});

/** No install script ran, so the program is still in the package for this platform. */
function programIn(scope, path) {
  const folder = join(cwd, 'node_modules', scope);
  const names = readdirSync(folder).sort();
  return names.map((name) => join(folder, name, path)).find((file) => existsSync(file));
}

const runtimes = {
  deno: () => [programIn('@deno', 'deno'), 'run', '--allow-env', '--allow-net=localhost,127.0.0.1'],
  bun: () => [programIn('@oven', 'bin/bun'), '--no-install'],
};

for (const [runtime, command] of Object.entries(runtimes)) {
  t.test(`the client, the guard and stepgate/server work on ${runtime}`, slow, async (t) => {
    const APP_TOKEN = 'the-app-token-of-the-smoke-test-0123456789';
    const gate = await openListeningGate(t, { APP_TOKEN });
    const user = await signUp(gate, 'alice');
    const { status, stdout, stderr } = await run(t, [...command(), 'smoke.mjs'], {
      STEPGATE_URL: gate.url,
      APP_TOKEN,
      USERNAME: 'alice',
      PASSWORD,
      PORT: await freePort(),
      HOME: newFolder(t),
      DENO_NO_UPDATE_CHECK: 1,
      DO_NOT_TRACK: 1,
    });
    t.equal(status, 0, 'the program ends normally', { stderr });
    t.strictSame(JSON.parse(stdout), {
      runtime,
      wrongPassword: 'invalid_credentials',
      anonymous: 401,
      malformed: 400,
      paid: { sub: user.id, amount: 5 },
      signedIn: 'alice',
      signedOut: null,
    });
  });
}
