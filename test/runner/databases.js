// The name of each test database starts with the id of the run. The runner can therefore drop what
// is left at the end, even after a test process has crashed.
import { randomBytes } from 'node:crypto';
import { query } from '../support/postgres.js';

const prefixOf = (run) => `stepgate_test_${run}_`;

export function newDatabaseName() {
  return prefixOf(process.env.TEST_RUN_ID ?? 'alone') + randomBytes(8).toString('hex');
}

export function dropDatabase(server, name) {
  return query(server, `drop database if exists ${name} with (force)`);
}

export async function dropDatabasesOfRun(server, run) {
  const named = 'select datname from pg_database where starts_with(datname, $1)';
  for (const { datname } of await query(server, named, [prefixOf(run)])) {
    await dropDatabase(server, datname);
  }
}
