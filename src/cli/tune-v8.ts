import { executionAsyncResource } from 'node:async_hooks';
import { setFlagsFromString } from 'node:v8';

const keptAlive: object[] = [];

/** Changes the whole process, so only `stepgate serve` calls it. */
export function tuneV8(): void {
  // On a large machine, V8 lets the heap grow to four times the live data before it collects
  // garbage. This process has little live data, so it can collect sooner.
  setFlagsFromString('--heap-growing-percent=30');

  // `process.nextTick` creates an object for each call. If none of them is alive during a full
  // garbage collection, V8 forgets their shape, and every later call is several times slower.
  process.nextTick(() => keptAlive.push(executionAsyncResource()));
}
