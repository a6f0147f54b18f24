import { cpSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { newFolder } from '../support/database.ts';
import { eventually, freePort } from '../support/postgres.js';
import { finish, launch } from '../support/process.ts';
import { walkThrough } from '../support/readme.ts';

/** npm keeps its own settings, such as a registry or a proxy. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) =>
    /^(npm_config_(registry|cache|userconfig|cafile)|(https?|no)_proxy|NODE_EXTRA_CA_CERTS)$/i.test(
      name,
    ),
  ),
);

async function sh(cwd, script) {
  const { status, stdout, stderr } = await finish(launch(t, ['sh', '-ec', script], env, { cwd }));
  if (status !== 0) throw new Error(`${script}\n${stdout}${stderr}`);
  return stdout.trim();
}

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
    { timeout: 400_000 },
    async (t) => {
      const cwd = newFolder(t);
      writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
      await sh(cwd, `npm install --no-audit ${await origin()}`);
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
