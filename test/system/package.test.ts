import { cpSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import serveFiles from '@fastify/static';
import Fastify from 'fastify';
import t from 'tap';
import { openChromium } from '../support/chromium.ts';
import { newFolder } from '../support/database.ts';
import { listen, openListeningGate } from '../support/listen.ts';
import { shellOf } from '../support/npm.ts';
import { freePort } from '../support/ports.js';
import { eventually } from '../support/postgres.js';
import { launch } from '../support/process.ts';
import { codeBlock, walkThrough } from '../support/readme.ts';
import { nextCode, PASSWORD, signUpWith2fa } from '../support/users.ts';

const WITHOUT_REACT = `['client', 'guard', 'guard/express', 'guard/fetch', 'server']`;

const sh = shellOf(t);

// A copy, so that packing does not rebuild dist/ under the other tests.
const source = newFolder(t);
const files = await sh('.', 'git ls-files --cached --others --exclude-standard');
for (const file of files.split('\n')) cpSync(file, join(source, file));
await sh(
  source,
  'git init -q && git add . && git -c user.name=test -c user.email=test@example.com commit -qm test',
);

const origins = {
  'a git URL': async () => `git+file://${source}`,
  'npm pack': async () => {
    await sh(source, 'npm ci --ignore-scripts --no-audit && npm pack');
    return join(
      source,
      readdirSync(source).find((name) => name.endsWith('.tgz')),
    );
  },
};

for (const [name, origin] of Object.entries(origins)) {
  t.test(
    `installed from ${name}, npx stepgate serve runs the walk-through`,
    { timeout: 900_000 },
    async (t) => {
      const cwd = newFolder(t);
      writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
      t.notMatch(
        await sh(cwd, `npm install --no-audit ${await origin()} 2>&1`),
        /EBADENGINE|deprecated|ERESOLVE/,
      );
      const exported = `[(await import('stepgate')).buildApp, (await import('stepgate/guard')).default, (await import('stepgate/client')).createClient]`;
      t.equal(
        await sh(
          cwd,
          `node --input-type=module -e "console.log(${exported}.map((f) => typeof f).join())"`,
        ),
        'function,function,function',
      );
      t.ok(readdirSync(join(cwd, 'node_modules/stepgate/dist/openapi')).includes('types.d.ts'));

      const PORT = await freePort();
      const run = launch(
        t,
        ['npx', '--no', 'stepgate', 'serve'],
        { PORT },
        { cwd, detached: true },
      );
      t.teardown(() => process.kill(-run.child.pid));
      await eventually(() => run.stdout.includes('/docs'), 120);
      await walkThrough(t, `http://localhost:${PORT}`);
    },
  );
}

t.test(
  'the light package is small, and the React recipe logs in with it',
  { timeout: 900_000 },
  async (t) => {
    const tarball = join(source, await sh(source, 'npm run --silent pack:sdk'));
    const cwd = newFolder(t);
    writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
    await sh(cwd, `npm install --no-audit stepgate@file:${tarball}`);
    t.equal((await sh(cwd, 'npm ls --all --parseable')).split('\n').length - 1, 6);
    t.ok(parseInt(await sh(cwd, 'du -sk node_modules')) < 3000);
    await sh(
      cwd,
      `node --input-type=module -e "for (const name of ${WITHOUT_REACT}) await import('stepgate/' + name)"`,
    );
    await sh(
      cwd,
      `node --no-experimental-require-module -e "for (const name of ${WITHOUT_REACT}) require('stepgate/' + name)"`,
    );

    const port = await freePort();
    const gate = await openListeningGate(t, { CORS_ORIGINS: `http://localhost:${port}` });
    const user = await signUpWith2fa(gate, 'alice');
    writeFileSync(join(cwd, 'main.jsx'), codeBlock('docs/spa.md', 'jsx'));
    writeFileSync(
      join(cwd, 'index.html'),
      '<div id="root"></div><script type="module" src="/main.jsx"></script>',
    );
    await sh(
      cwd,
      `npm install --no-audit react@19 react-dom@19 vite@8 && VITE_STEPGATE_URL=${gate.url} npx vite build`,
    );
    await listen(t, Fastify().register(serveFiles, { root: join(cwd, 'dist') }), port);

    const page = await (await openChromium(t)).newPage();
    await page.goto(`http://localhost:${port}`);
    await page.getByPlaceholder('Username').fill('alice');
    await page.getByPlaceholder('Password').fill(PASSWORD);
    await page.getByText('Log in').click();
    await page.getByPlaceholder('Code').fill(nextCode(gate, user));
    await page.getByText('Log in').click();
    await page.getByText('Log out alice').waitFor();
    await page.reload();
    await page.getByText('Log out alice').click();
    await t.resolves(page.getByPlaceholder('Username').waitFor());
  },
);
