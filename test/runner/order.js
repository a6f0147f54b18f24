// In both lists the files that take longest come first, because one that started late would leave a
// core idle at the end.
const paths = (names) => names.map((name) => `test/${name}.test.ts`);

/** These spend most of their time waiting for a timer, for mail or for a child process. */
const WAITING = paths([
  'db/faults',
  'core/outbox',
  'cli/restart',
  'docs/readme',
  'db/as-people-have-it',
  'docs/recipes',
  'core/slow-relay',
  'http/limits',
  'tooling/runner',
  'core/smtp',
  'cli/accounts',
  'cli/cli',
  'cli/env-file',
  'tooling/setup',
  'core/provider-outages',
  'tooling/choose-database',
  'core/outbound-proxy',
  'flows/signup-hook',
]);

/** These keep a core busy for long. */
const BUSY = paths([
  'http/input',
  'upgrade/upgrade',
  'transfer/import-plain',
  'http/doors',
  'transfer/import',
  'flows/email',
  'flows/email-limits',
  'transfer/import-rules',
  'flows/required-factors-property',
  'sdk/client-property',
  'sdk/revocations',
  'flows/staff-routes',
  'sdk/exports',
  'flows/passwords',
  'sdk/guard',
  'flows/races',
]);

/** Sorts the files into two queues. A file that neither list names goes last in `busy`. */
export function queuesOf(files) {
  const chosen = (list) => list.filter((file) => files.includes(file));
  const others = files.filter((file) => !WAITING.includes(file) && !BUSY.includes(file));
  return { busy: [...chosen(BUSY), ...others], waiting: chosen(WAITING) };
}
