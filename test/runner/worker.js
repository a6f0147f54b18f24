// Runs compiled test files one after another, so that the product is loaded and warmed up once.
import { on } from 'node:events';
import { pathToFileURL } from 'node:url';
import t from 'tap';

const FILE_TIMEOUT_MS = 900_000;

const scripts = on(process, 'message');
process.on('disconnect', () => process.exit());
t.setTimeout(0);

for await (const [script] of scripts) {
  await t.test('file', { timeout: FILE_TIMEOUT_MS }, async (test) => {
    // tap's first test lets go of the channel, and the process would end after it.
    process.channel.ref();
    globalThis.testOfThisFile = test;
    await import(pathToFileURL(script));
  });
}
