/**
 * The files that take longest start first, because one that started late would leave a core idle.
 * Those that mostly wait for timers or mail stand between those that keep a core busy.
 */
const SLOW = [
  'http/input',
  'db/faults',
  'core/outbox',
  'http/limits',
  'cli/restart',
  'transfer/import',
  'core/slow-relay',
  'db/as-people-have-it',
  'docs/recipes',
  'flows/email-limits',
  'docs/readme',
  'http/doors',
  'flows/email',
  'upgrade/upgrade',
  'flows/staff-routes',
  'flows/email-codes',
  'sdk/exports',
  'flows/required-factors-property',
  'core/smtp',
  'flows/passwords',
  'transfer/import-plain',
  'sdk/revocations',
  'flows/races',
  'tooling/choose-database',
  'sdk/client-property',
  'transfer/import-rules',
  'flows/self-service',
].map((name) => `test/${name}.test.ts`);

export function slowestFirst(files) {
  return [...new Set([...SLOW.filter((file) => files.includes(file)), ...files])];
}
