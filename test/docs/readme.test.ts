import { join } from 'node:path';
import t from 'tap';
import { newDatabase, newFolder, SECRET_KEY } from '../support/database.ts';
import { needsPrograms } from '../support/needs.ts';
import { withEmptyCluster } from '../support/pglite/folder.ts';
import { serve } from '../support/process.ts';
import { runCommands, walkThrough } from '../support/readme.ts';

const needs = needsPrograms('bash', 'curl');

t.test("the README's commands run on PostgreSQL", needs, async (t) => {
  const { url } = await serve(t, { DATABASE_URL: await newDatabase(t), SECRET_KEY });
  await walkThrough(t, url);
});

t.test("the README's commands, and those for email, run on PGlite", needs, async (t) => {
  const cwd = newFolder(t);
  await withEmptyCluster(join(cwd, '.stepgate'));
  const { url, run } = await serve(t, {}, { cwd });
  await walkThrough(t, url);
  await runCommands(t, 'docs/email.md', url, cwd, 2);
  t.match(run.stdout, /written to .*\.eml/);
});
