// Each test process migrates one database, its template, and copies it for every app that it opens.
// The names start with the id of the run, so that the runner can drop them even after a crash.
import { query } from '../support/postgres.js';

const prefixOf = (run) => `stepgate_template_${run}_`;

export const templateOfThisProcess = () => `${prefixOf(process.env.TEST_RUN_ID)}${process.pid}`;

export async function dropTemplates(server, run) {
  const named = 'select datname from pg_database where starts_with(datname, $1)';
  for (const { datname } of await query(server, named, [prefixOf(run)])) {
    await query(server, `drop database ${datname} with (force)`);
  }
}
