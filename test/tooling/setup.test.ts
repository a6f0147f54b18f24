import { existsSync, readdirSync, renameSync, rmSync, statSync, utimesSync } from 'node:fs';
import t from 'tap';
import { eventually } from '../support/postgres.js';
import { launch } from '../support/process.ts';
import { newProject } from '../support/setup.ts';

const FILES = {
  'src/a.ts': 'export const a: number = 1;',
  'migrations/0001-first.ts': 'export const first = true;',
};
const DONE = { status: 0, stdout: '', stderr: '' };

t.test('the code is compiled without a type check, and only after a change', async (t) => {
  const { path, read, write, setUp } = newProject(t, FILES);
  const timeOf = (name) => statSync(path(name)).mtimeMs;
  t.strictSame(await setUp('code'), DONE);
  t.match(read('dist/src/a.js'), 'const a = 1');

  const [recorded, written] = ['dist/.setup/code', 'dist/migrations/0001-first.js'].map(timeOf);
  t.strictSame(await setUp('code'), DONE);
  t.equal(timeOf('dist/.setup/code'), recorded);

  write('src/a.ts', 'export const a: string = 2;');
  t.strictSame(await setUp('code'), DONE);
  t.match(read('dist/src/a.js'), 'const a = 2');
  t.equal(timeOf('dist/migrations/0001-first.js'), written, 'other output is left alone');
});

t.test('a renamed or deleted source leaves no output behind', async (t) => {
  const { path, write, setUp } = newProject(t, FILES);
  await setUp('code');
  write('dist/migrations/0001-first.d.ts', '');
  renameSync(path('migrations/0001-first.ts'), path('migrations/0001-new.ts'));
  await setUp('code');
  t.strictSame(readdirSync(path('dist/migrations')), ['0001-new.js', '0001-new.js.map']);

  rmSync(path('src/a.ts'));
  await setUp('code');
  t.strictSame(readdirSync(path('dist/src')), []);
});

t.test('output that is cut short or missing is written again', async (t) => {
  const { path, read, write, setUp } = newProject(t, FILES);
  await setUp('code');
  write('dist/src/a.js', 'const');
  await setUp('code');
  t.match(read('dist/src/a.js'), 'const a = 1');

  rmSync(path('dist/src/a.js'));
  await setUp('code');
  t.match(read('dist/src/a.js'), 'const a = 1');
});

t.test('a syntax error names its line, and fails every run until it is fixed', async (t) => {
  const { write, setUp } = newProject(t, FILES);
  await setUp('code');
  write('src/a.ts', 'export const = 1;');
  const failure = { status: 1, stderr: /src\/a\.ts:1:[^]*The source does not compile\.\n$/ };
  t.match(await setUp('code'), failure);
  t.match(await setUp('code'), failure);
  write('src/a.ts', 'export const a = 3;');
  t.strictSame(await setUp('code'), DONE);
});

async function holdLock(t, cwd) {
  const script = `import { withLock } from './src/setup/lock.js';
    await withLock(() => new Promise(() => console.log('locked')));`;
  const holder = launch(t, [process.execPath, '--input-type=module', '-e', script], {}, { cwd });
  await eventually(() => holder.stdout.includes('locked'));
  return holder;
}

t.test('a run waits for another, and goes on when that one is killed', async (t) => {
  const { cwd, path, start } = newProject(t, FILES);
  const holder = await holdLock(t, cwd);
  const waiter = start('code');
  await eventually(() => waiter.stderr.includes(`Waiting for process ${holder.child.pid},`));
  t.notOk(existsSync(path('dist/src')));

  await holder.stop('SIGKILL');
  t.equal(await waiter.exited, 0);
  t.ok(existsSync(path('dist/src/a.js')));
});

t.test('an old lock is ignored although an unrelated process has its ID', async (t) => {
  const { path, write, setUp } = newProject(t, FILES);
  const lock = `dist/.setup/lock/${process.pid}`;
  write(lock, '');
  utimesSync(path(lock), new Date(0), new Date(0));
  t.strictSame(await setUp('code'), DONE);
});

t.test('an unknown step and a damaged lock file are explained', async (t) => {
  const { setUp } = newProject(t, { 'package-lock.json': '<<<<<<< HEAD' });
  t.match(await setUp('everything'), { status: 2, stderr: /^Usage: .*\[packages\]/ });
  t.match(await setUp('packages'), { status: 1, stderr: /^Cannot read package-lock\.json: / });
});
