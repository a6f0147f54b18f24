import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { newFolder } from '../support/database.ts';
import { shellOf } from '../support/npm.ts';
import { freePort } from '../support/ports.js';
import { eventually } from '../support/postgres.js';
import { finish, launch } from '../support/process.ts';
import { walkThrough } from '../support/readme.ts';

const LONG = { timeout: 900_000 };
const sh = shellOf(t);
const cwd = newFolder(t);
const has = (path) => existsSync(join(cwd, path));
const npm = (t, args, env, options) => launch(t, ['npm', ...args], env, { cwd, ...options });
const answers = (url) =>
  fetch(url).then(
    ({ ok }) => ok,
    () => false,
  );

const files = await sh('.', 'git ls-files --cached --others --exclude-standard');
for (const file of files.split('\n')) cpSync(file, join(cwd, file));

t.test(
  'a fresh clone starts and runs the example without the development tools',
  LONG,
  async (t) => {
    await sh(cwd, 'npm run prestart');
    const PORT = await freePort();
    const server = npm(t, ['start'], { PORT }, { detached: true });
    await eventually(() => server.stdout.includes('/docs'), 240);
    await walkThrough(t, `http://localhost:${PORT}`);
    // Ctrl-C signals the whole process group.
    process.kill(-server.child.pid, 'SIGINT');
    await server.exited;
    t.match(server.stdout, 'SIGINT: finishing the requests under way');

    const ports = { PORT: await freePort(), BANK_PORT: await freePort() };
    const example = npm(t, ['run', 'example'], ports, { detached: true });
    await eventually(() => example.stdout.includes('The bank is at'), 240);
    t.ok(await answers(`http://localhost:${ports.BANK_PORT}/page.js`));
    process.kill(-example.child.pid, 'SIGINT');
    await example.exited;

    t.notOk(has('node_modules/typescript'));
  },
);

t.test('npm start passes on arguments and the exit status', LONG, async (t) => {
  t.match(await finish(npm(t, ['start', '--', '--unknown'])), { status: 2, stderr: /--unknown/ });
  t.match(await finish(npm(t, ['start'], { PORT: 'eighty' })), { status: 1, stderr: /PORT/ });
});

t.test('a script that needs the development tools adds them', LONG, async (t) => {
  await sh(cwd, 'NODE_ENV=production npm run build');
  t.ok(has('dist/src/index.d.ts'));
  t.equal(await sh(cwd, 'npm run --silent prestart 2>&1'), '');
  t.ok(has('node_modules/typescript'));
});

t.test("the Dockerfile's last install leaves out the compiler", LONG, async (t) => {
  await sh(cwd, await sh(cwd, `grep -o 'npm pkg delete.*' Dockerfile`));
  t.notOk(has('node_modules/esbuild'));
  t.match(await sh(cwd, 'node dist/src/cli/main.js keys list'), 'signing');
});
