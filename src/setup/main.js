// Makes a clone ready for an npm script: node src/setup/main.js STEP...
//
// A step runs only if its result is missing or out of date. This folder is JavaScript and starts
// with Node's own modules, because it runs before anything is installed or compiled.
import { code, types } from './compile.js';
import { packages, tools } from './install.js';
import { withLock } from './lock.js';
import { SetupError } from './run.js';

const STEPS = new Map(Object.entries({ packages, tools, code, types }));

const steps = process.argv.slice(2).map((name) => STEPS.get(name));
if (steps.length === 0 || steps.includes(undefined)) {
  console.error(`Usage: node src/setup/main.js [${[...STEPS.keys()].join('] [')}]`);
  process.exit(2);
}

try {
  for (const step of steps) {
    if (step.isCurrent()) continue;
    await withLock(async () => {
      // Another process may have done the step while this one waited for the lock.
      if (!step.isCurrent()) await step.run();
    });
  }
} catch (error) {
  console.error(error instanceof SetupError ? error.message : error);
  process.exitCode = 1;
}
