import { readFileSync } from 'node:fs';
import t from 'tap';
import { newDatabase, SECRET_KEY } from '../support/database.ts';
import { pauseAt } from '../support/locks.ts';
import { eventually, query } from '../support/postgres.js';
import { serve, stepgate } from '../support/process.ts';
import { PASSWORD } from '../support/users.ts';

t.test('--help and --version need no settings, and misuse is told apart', async (t) => {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  t.has(await stepgate(t, ['--version'], { PORT: 'x' }), { status: 0, stdout: `${version}\n` });
  t.match(await stepgate(t, ['import', '--help']), { status: 0, stdout: /--dry-run/ });
  for (const [args, stderr] of [
    [['serv'], /^There is no command "serv"/],
    [['import'], /^import needs a FILE/],
    [['import', 'a.csv', '--dryrun'], /^Unknown option '--dryrun'/],
    [['import', 'a.csv', 'b.csv'], /^Unexpected argument 'b.csv'/],
    [['keys', 'revoke'], /^keys takes/],
  ]) {
    t.match(await stepgate(t, args), { status: 2, stderr });
  }
  t.match(await stepgate(t, ['import', 'absent.csv']), {
    status: 1,
    stderr: /^Cannot read absent/,
  });
});

t.test('migrate prepares an empty database, and may be run again', async (t) => {
  const env = { DATABASE_URL: await newDatabase(t), SECRET_KEY };
  for (const run of [1, 2]) {
    t.match(await stepgate(t, ['migrate'], env), { status: 0, stdout: /up to date/ }, `run ${run}`);
  }
  t.strictSame(await query(env.DATABASE_URL, 'select from stepgate.accounts'), []);
});

t.test('on SIGTERM a request under way is answered, and the process ends by itself', async (t) => {
  const server = await serve(t, { DATABASE_URL: await newDatabase(t), SECRET_KEY });
  const pause = await pauseAt(server, 'accounts');
  const signup = server.post('/signup', { username: 'alice', password: PASSWORD });
  await pause.reached();
  const exited = server.run.stop('SIGTERM');
  await eventually(() =>
    server.get('/health').then(
      () => false,
      () => true,
    ),
  );
  await pause.release();
  t.equal((await signup).outcome, '201');
  t.equal(await exited, 0);
  t.doesNotThrow(() =>
    server.run.stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  );
});
