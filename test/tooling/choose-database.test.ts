// No Docker engine takes part: `docker` is a script that records its arguments.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { chooseDatabase } from '../runner/choose-database.js';
import { newFolder } from '../support/database.ts';
import { findPostgresPrograms } from '../support/postgres-programs.js';
import { freePort } from '../support/ports.js';
import { query, startPostgres } from '../support/postgres.js';

const notInstalled = () => undefined;

/** `cases` are the arms of a shell `case` on the arguments. Any other command succeeds. */
async function chooseWithDocker(t, cases, { env, installed = notInstalled } = {}) {
  const PATH = newFolder(t);
  const calls = join(PATH, 'calls');
  writeFileSync(calls, '');
  const script = `#!/bin/sh\necho "$*" >> '${calls}'\ncase "$*" in ${cases} esac\n`;
  writeFileSync(join(PATH, 'docker'), script, { mode: 0o755 });
  const log = [];
  const database = await chooseDatabase({ PATH, ...env }, (line) => log.push(line), installed);
  return { ...database, log: log.join('\n'), calls: () => readFileSync(calls, 'utf8') };
}

t.test('TEST_DATABASE_URL comes first', async (t) => {
  const env = { TEST_DATABASE_URL: 'postgres://127.0.0.1/mine' };
  const chosen = await chooseWithDocker(t, '', { env, installed: findPostgresPrograms });
  t.strictSame([chosen.url, chosen.calls()], [env.TEST_DATABASE_URL, '']);
});

t.test('an installed PostgreSQL comes before Docker', async (t) => {
  const chosen = await chooseWithDocker(t, '', { installed: () => true });
  t.teardown(chosen.close);
  t.strictSame(await query(chosen.url, 'show max_connections'), [{ max_connections: '500' }]);
  t.equal(chosen.calls(), '');
});

t.test('the compose database is stopped afterwards, unless it was running before', async (t) => {
  const { url, remove } = await startPostgres();
  t.teardown(remove);
  await query(url, 'create user stepgate');
  await query(url, 'create database stepgate');
  const port = `'compose port'*) echo ${new URL(url).host};;`;

  const started = await chooseWithDocker(t, port);
  t.equal(started.url, `postgres://stepgate:stepgate@${new URL(url).host}/stepgate`);
  await started.close();
  t.match(started.calls(), /compose up --detach --wait postgres\n.*\ncompose stop postgres\n$/);

  const running = await chooseWithDocker(t, `${port} 'compose ps'*) echo 0123abcd;;`);
  t.strictSame([running.url, running.close], [started.url, undefined]);
});

t.test('PGlite is used where there is no Docker, or a client without an engine', async (t) => {
  t.equal((await chooseDatabase({ PATH: newFolder(t) }, t.fail, notInstalled)).url, 'pglite');
  const chosen = await chooseWithDocker(t, 'version) exit 1;;');
  t.strictSame([chosen.url, chosen.calls()], ['pglite', 'version\n']);
});

t.test('if the compose database fails, the cause is printed and PGlite is used', async (t) => {
  t.match(await chooseWithDocker(t, `'compose up'*) echo 'port is taken' >&2; exit 1;;`), {
    url: 'pglite',
    log: /cannot be used.*port is taken/s,
  });
  t.match(await chooseWithDocker(t, `'compose port'*) echo 127.0.0.1:${await freePort()};;`), {
    url: 'pglite',
    log: /cannot be used.*ECONNREFUSED/,
  });
});
