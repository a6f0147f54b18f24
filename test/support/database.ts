import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadConfig } from 'stepgate';
import { connect } from '#src/db/connect.js';
import { migrate } from '#src/db/migrate.js';
import { dropDatabase, newDatabaseName } from '../runner/databases.js';
import { needsServer, onPglite, skipUnless } from './needs.ts';
import { newPgliteDatabase } from './pglite/index.js';
import { query } from './postgres.js';

export const SECRET_KEY = 'a-secret-key-for-tests-0123456789abcdef';

/** An empty database that lasts as long as the test. */
export async function newDatabase(t, options = '') {
  if (options) skipUnless(needsServer('creates a database with options'));
  if (onPglite) {
    const { url, drop } = await newPgliteDatabase();
    t.teardown(drop);
    return url;
  }
  const server = process.env.TEST_DATABASE_URL;
  if (!server) throw new Error('Run tests with `npm test -- FILE`, or set TEST_DATABASE_URL.');
  const name = newDatabaseName();
  await query(server, `create database ${name} ${options}`);
  t.teardown(() => dropDatabase(server, name));
  return urlOf(name);
}

function urlOf(name) {
  const url = new URL(process.env.TEST_DATABASE_URL);
  url.pathname = name;
  return url.href;
}

/**
 * A database for an app. On a server it is a copy of one that is migrated and has no other rows,
 * because a copy costs far less than the migrations do.
 */
export async function newAppDatabase(t) {
  if (onPglite || !process.env.TEST_RUN_ID) return newDatabase(t);
  // Each test file is bundled with its own copy of this module.
  globalThis.templateDatabase ??= createTemplate();
  const template = await globalThis.templateDatabase;
  const [server, name] = [process.env.TEST_DATABASE_URL, newDatabaseName()];
  await query(server, `create database ${name} template ${template} strategy file_copy`);
  // Postgres often sleeps for 100 ms before it drops a database, so the next test does not wait.
  // If this drop fails, the runner tries again at the end.
  t.teardown(() => void dropDatabase(server, name).catch(() => {}));
  return urlOf(name);
}

async function createTemplate() {
  const name = newDatabaseName();
  await query(process.env.TEST_DATABASE_URL, `create database ${name}`);
  const db = await connect(loadConfig({ DATABASE_URL: urlOf(name), SECRET_KEY }), {});
  await migrate(db).finally(() => db.pool.end());
  return name;
}

export function newFolder(t) {
  const folder = mkdtempSync(join(tmpdir(), 'stepgate-test-'));
  t.teardown(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Every row of every table, as text. */
export async function dump(url) {
  const tables = await query(url, `select tablename from pg_tables where schemaname = 'stepgate'`);
  const selects = tables.map(
    ({ tablename }) => `select t::text as row from stepgate.${tablename} t`,
  );
  const rows = await query(url, `${selects.join(' union all ')} order by 1`);
  return rows.map(({ row }) => row).join('\n');
}
