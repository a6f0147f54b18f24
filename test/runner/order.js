/** The files that take longest, slowest first. One that started late would leave the other cores idle. */
const SLOW = [
  'http/input',
  'sdk/exports',
  'http/doors',
  'db/faults',
  'cli/restart',
  'docs/readme',
  'docs/recipes',
  'transfer/import',
  'flows/required-factors-property',
  'flows/staff-routes',
  'flows/guessing',
  'flows/honest-use',
  'db/as-people-have-it',
  'core/outbox',
  'upgrade/upgrade',
  'tooling/runner',
  'transfer/import-plain',
  'sdk/revocations',
  'sdk/guard',
  'sdk/client-property',
].map((name) => `test/${name}.test.ts`);

export function slowestFirst(files) {
  return [...new Set([...SLOW.filter((file) => files.includes(file)), ...files])];
}
