import { createHash } from 'node:crypto';
import { VERSION } from '../../config/version.js';
import type { Store } from '../store.js';
import { weak } from './policy.js';

const TIMEOUT_MS = 1000;
/** A padded answer has about 40 kB. */
const MAX_BYTES = 1024 * 1024;

/** Only five characters of a hash leave. If the service fails, the password passes. */
export async function demandUnbreached(
  { signals }: Store,
  url: string,
  password: string,
): Promise<void> {
  const hash = createHash('sha1').update(password.normalize('NFKC')).digest('hex').toUpperCase();
  let counts: Map<string, number>;
  try {
    counts = await fetchRange(`${url}/${hash.slice(0, 5)}`);
  } catch (error) {
    signals.emit('breach check', 'failed', error);
    return;
  }
  // Padding has a count of zero.
  const breached = Boolean(counts.get(hash.slice(5)));
  signals.emit('breach check', breached ? 'breached' : 'clean');
  if (breached) throw weak('has appeared in a data breach. Choose another');
}

async function fetchRange(url: string): Promise<Map<string, number>> {
  const headers = { 'add-padding': 'true', 'user-agent': `Stepgate/${VERSION}` };
  const response = await fetch(url, {
    headers,
    redirect: 'manual',
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  let text = '';
  for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
    text += Buffer.from(chunk).toString('latin1');
    if (text.length > MAX_BYTES) throw new Error('The answer is too long');
  }
  if (response.status !== 200) throw new Error(`The answer was ${response.status}`);
  const lines = text.trim().toUpperCase().split(/\r?\n/);
  if (!lines.every((line) => /^[\dA-F]{35}:\d+$/.test(line)))
    throw new Error('The answer is not a list of hashes');
  return new Map(lines.map((line) => [line.slice(0, 35), Number(line.slice(36))]));
}
