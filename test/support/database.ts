import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadConfig } from 'stepgate';
import { connect } from '#src/db/connect.js';
import { migrate } from '#src/db/migrate.js';
import { templateOfThisProcess } from '../runner/templates.js';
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
  const name = `stepgate_test_${randomBytes(8).toString('hex')}`;
  await query(server, `create database ${name} ${options}`);
  t.teardown(() => query(server, `drop database ${name} with (force)`));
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
  return newDatabase(t, `template ${await globalThis.templateDatabase} strategy file_copy`);
}

async function createTemplate() {
  const name = templateOfThisProcess();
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
