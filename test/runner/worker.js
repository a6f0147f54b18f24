// Runs compiled test files one after another, so that the product is loaded and warmed up once.
import { on } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { loadTap } from './load-tap.js';
import { END_OF_FILE } from './results.js';
import { skippable } from './skip.js';

const FILE_TIMEOUT_MS = 1_800_000;

const scripts = on(process, 'message');
process.on('disconnect', () => process.exit());
const t = await loadTap();
t.setTimeout(0);

for await (const [script] of scripts) {
  const runFile = skippable(async (test) => {
    // tap's first test lets go of the channel, and the process would end after it.
    process.channel.ref();
    globalThis.testOfThisFile = test;
    await import(pathToFileURL(script));
  });
  await t.test('file', { timeout: FILE_TIMEOUT_MS }, runFile);
  // tap prints the file's verdict in this turn of the event loop, but holds back its own comments.
  await nextTurn();
  process.stdout.write(`${END_OF_FILE}\n`);
}
