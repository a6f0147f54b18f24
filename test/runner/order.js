/** The files that take longest, slowest first. One that started late would leave the other cores idle. */
const SLOW = [
  'http/input',
  'db/faults',
  'transfer/import',
  'http/doors',
  'cli/restart',
  'docs/recipes',
  'sdk/exports',
  'docs/readme',
  'upgrade/upgrade',
  'db/as-people-have-it',
  'flows/staff-routes',
  'flows/required-factors-property',
  'core/outbox',
  'flows/passwords',
  'transfer/import-plain',
  'tooling/choose-database',
  'flows/races',
  'flows/email-limits',
  'flows/email',
  'flows/guessing',
  'flows/self-service',
  'sdk/client-property',
  'sdk/revocations',
  'core/slow-relay',
  'http/limits',
  'flows/walkthrough',
  'tooling/runner',
  'tooling/setup',
  'transfer/import-rules',
  'sdk/server',
].map((name) => `test/${name}.test.ts`);

export function slowestFirst(files) {
  return [...new Set([...SLOW.filter((file) => files.includes(file)), ...files])];
}
