import { spawnSync } from 'node:child_process';
import t from 'tap';
import { newDatabase, newFolder, SECRET_KEY } from '../support/database.ts';
import { serve } from '../support/process.ts';
import { runCommands, walkThrough } from '../support/readme.ts';

const skip = spawnSync('bash', ['-c', 'curl --version']).status !== 0 && 'needs bash and curl';

t.test("the README's commands run on PostgreSQL", { skip }, async (t) => {
  const { url } = await serve(t, { DATABASE_URL: await newDatabase(t), SECRET_KEY });
  await walkThrough(t, url);
});

t.test("the README's commands, and those for email, run on PGlite", { skip }, async (t) => {
  const cwd = newFolder(t);
  const { url, run } = await serve(t, {}, { cwd });
  await walkThrough(t, url);
  await runCommands(t, 'docs/email.md', url, cwd, 2);
  t.match(run.stdout, /written to .*\.eml/);
});
