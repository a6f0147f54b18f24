import { openGate } from './gate.ts';

/** An app, and a way to fire its 15-second timer now. */
export async function openGateWithUpkeep(t, settings, clock) {
  const intervals = t.capture(globalThis, 'setInterval', setInterval);
  const gate = await openGate(t, settings, clock);
  const [upkeep] = intervals.args().find(([, delay]) => delay === 15_000);
  intervals.restore();
  return { ...gate, upkeep };
}
