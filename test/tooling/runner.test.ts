import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { finish, launch } from '../support/process.ts';

/** Runs the runner on test files with these bodies, in one job. */
function runOn(t, bodies, ...flags) {
  mkdirSync('.tap', { recursive: true });
  const folder = mkdtempSync('.tap/sample-');
  t.teardown(() => rmSync(folder, { recursive: true }));
  const imports = `import t from 'tap';
    import { needsPrograms, needsServer, skipUnless } from '../../test/support/needs.ts';`;
  for (const [name, body] of Object.entries(bodies)) {
    writeFileSync(join(folder, `${name}.test.ts`), imports + body);
  }
  const command = [process.execPath, 'test/run.js', ...flags, folder];
  const env = { TEST_DATABASE_URL: 'pglite', TEST_JOBS: 1 };
  return finish(launch(t, command, env, { cwd: process.cwd() }));
}

const SKIPPING = {
  some: `
    t.test('plain', async (t) => t.pass());
    t.test('by option', needsServer('waits'), async (t) => t.fail());
    t.test('outer', async (t) => {
      t.test('inner', async (t) => { skipUnless(needsPrograms('no-such-program')); t.fail(); });
    });`,
  whole: `skipUnless(needsServer('crashes it')); t.fail();`,
};

t.test('skipped tests are listed by name and reason, with a way to run them', async (t) => {
  const { status, stdout } = await runOn(t, SKIPPING);
  t.equal(status, 0);
  t.match(stdout, /because it waits\n.*some.test.ts: by option\n/);
  t.match(stdout, /needs no-such-program on the PATH\n.*some.test.ts: outer > inner\n/);
  t.match(stdout, /because it crashes it\n.*whole.test.ts: the whole file\n/);
  t.match(stdout, /To run the skipped tests.*TEST_DATABASE_URL/s);
  t.match(stdout, /\n1 passed, 0 failed, 3 skipped\n$/);
});

t.test('with --no-skips, a skip fails the run', async (t) => {
  t.match(await runOn(t, SKIPPING, '--no-skips'), {
    status: 1,
    stdout: /allows no skipped test.\n1 passed, 0 failed, 3 skipped\n$/,
  });
});

t.test('a wrong value, a throw, an exit and a file without assertions each fail', async (t) => {
  const { status, stdout } = await runOn(t, {
    a: `t.test('compares', async (t) => { t.equal('found', 'wanted'); t.pass(); });
      t.test('throws', async () => { throw new Error('a broken test'); });`,
    b: `process.exit(0);`,
    c: '',
  });
  t.equal(status, 1);
  t.match(stdout, /not ok: compares > should be equal.*-wanted\s+\+found/s);
  t.match(stdout, 'not ok: throws > a broken test');
  t.match(stdout, /\n1 passed, 4 failed, 0 skipped\n$/);
});

t.test('an uncaught error or rejection fails the test that is running', async (t) => {
  const waits = 'await new Promise(() => {});';
  const { status, stdout } = await runOn(t, {
    a: `t.test('timer', async () => { setTimeout(() => { throw new Error('late'); }); ${waits} });
      t.test('promise', async () => { Promise.reject(new Error('unheard')); ${waits} });
      t.test('next', async (t) => t.pass());`,
  });
  t.equal(status, 1);
  t.match(stdout, 'not ok: timer > late');
  t.match(stdout, 'not ok: promise > unheard');
  t.match(stdout, /\n1 passed, 2 failed, 0 skipped\n$/);
});
