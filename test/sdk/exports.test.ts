import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { TextDecoder } from 'node:util';
import { runInNewContext } from 'node:vm';
import { buildSync } from 'esbuild';
import t from 'tap';
import ts from 'typescript';
import { SERVICE_TOKEN } from '../support/gate.ts';
import { openListeningGate } from '../support/listen.ts';
import { codeBlock } from '../support/readme.ts';
import { signUp } from '../support/users.ts';

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const bundle = (name, options) =>
  buildSync({
    entryPoints: [exports[name]],
    bundle: true,
    write: false,
    metafile: true,
    ...options,
  });
const inputs = ({ metafile }) => Object.keys(metafile.inputs);

t.test('the client bundles for a browser from its own files and two libraries', async (t) => {
  const result = bundle('./client', { platform: 'browser', globalName: 'stepgate' });
  t.strictSame(
    inputs(result).filter(
      (path) =>
        !/src\/(sdk\/client|protocol)\/|openapi-fetch\/|@simplewebauthn\/browser\//.test(path),
    ),
    [],
  );
  const script = `${result.outputFiles[0].text}; typeof stepgate.createClient({ url: '/' }).logIn`;
  t.equal(runInNewContext(script, { fetch, Request, Headers }), 'function');
});

t.test('the guard loads nothing of the server', async (t) => {
  const result = bundle('./guard', { platform: 'node', packages: 'external' });
  t.strictSame(
    inputs(result).filter((path) => !/src\/(sdk\/guard|protocol)\//.test(path)),
    [],
  );
});

t.test('the fetch guard bundles and runs with none of Node', async (t) => {
  const gate = await openListeningGate(t, { SERVICE_TOKEN });
  const user = await signUp(gate);
  const [{ text }] = bundle('./guard/fetch', {
    platform: 'neutral',
    format: 'iife',
    globalName: 'stepgate',
  }).outputFiles;
  const web = {
    fetch,
    Request,
    Response,
    URL,
    AbortSignal,
    TextEncoder,
    TextDecoder,
    crypto,
    atob,
    structuredClone,
    setTimeout,
    clearTimeout,
  };
  const guard = runInNewContext(`${text}; stepgate`, web).createGuard({
    issuer: gate.url,
    serviceToken: SERVICE_TOKEN,
  });
  t.teardown(guard.close);
  t.equal(
    (
      await guard.check(
        new Request(gate.url, { headers: { authorization: `Bearer ${user.access}` } }),
      )
    ).auth.sub,
    user.id,
  );
  t.equal((await guard.check(new Request(gate.url))).refusal.status, 401);
});

t.test("the manual's TypeScript compiles, and careless use of the client does not", async (t) => {
  const sources = {
    spa: codeBlock('docs/spa.md', 'ts'),
    mobile: codeBlock('docs/mobile.md', 'ts'),
    google: codeBlock('docs/google.md', 'ts'),
    guard: codeBlock('docs/guard.md', 'ts'),
    passkeys: codeBlock('docs/passkeys.md', 'ts'),
    email: codeBlock('docs/email.md', 'ts'),
    webhooks: codeBlock('docs/webhooks.md', 'ts'),
    careless: `import { createClient, StepgateError } from 'stepgate/client';
      const auth = createClient({ url: '/' });
      const result = await auth.logIn({ username: '', password: '' });
      // @ts-expect-error the status was not checked
      result.answer({ code: '' });
      // @ts-expect-error enrollment is not handled
      if (result.status !== 'challenge_required') result satisfies { status: 'authenticated' };
      // @ts-expect-error no such route
      auth.api.GET('/session');
      // @ts-expect-error no such code
      (error: StepgateError) => error.code === 'wrong_code';`,
  };
  // Inside the package, so that its own name resolves through `exports`.
  const folder = resolve('.tap/snippets');
  mkdirSync(folder, { recursive: true });
  const files = Object.entries(sources).map(([name, text]) => {
    writeFileSync(`${folder}/${name}.ts`, text);
    return `${folder}/${name}.ts`;
  });
  // With `rootDir` and `outDir`, TypeScript follows `exports` from dist/ back to the source.
  const { options } = ts.convertCompilerOptionsFromJson(
    {
      strict: true,
      skipLibCheck: true,
      module: 'nodenext',
      target: 'es2022',
      types: [],
      rootDir: '.',
      outDir: 'dist',
    },
    resolve('.'),
  );
  const host = ts.createCompilerHost(options);
  // As tsc does. Otherwise every comment of every library is parsed.
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
  const program = ts.createProgram(files, options, host);
  const errors = files.flatMap((file) =>
    ts.getPreEmitDiagnostics(program, program.getSourceFile(file)),
  );
  t.equal(ts.formatDiagnostics(errors, host), '');
  t.ok(
    program.getSourceFile(resolve('src/sdk/client/index.ts')),
    'the types are those of the source',
  );
});
