import asyncHooks from 'node:async_hooks';
import { syncBuiltinESMExports } from 'node:module';

/**
 * tap follows every promise with an async hook, only to learn which test an uncaught error belongs
 * to. That hook takes about a tenth of the CPU time. Tests here run one at a time, so tap gets a
 * hook that cannot be enabled, and an uncaught error fails the test that is running.
 */
export async function loadTap() {
  const { createHook } = asyncHooks;
  // Enabling even an empty hook would make Node track every promise.
  setCreateHook(() => ({ enable() {}, disable() {} }));
  const { default: root } = await import('tap');
  setCreateHook(createHook);

  // Node also raises this event for a rejection that nothing handles.
  process.on('uncaughtException', (error) => innermost(root).threw(error));
  return root;
}

function setCreateHook(createHook) {
  asyncHooks.createHook = createHook;
  syncBuiltinESMExports();
}

function innermost(test) {
  const [running] = test.activeSubtests;
  return running ? innermost(running) : test;
}
