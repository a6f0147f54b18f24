import { type Api, dataOf } from './api.js';
import { hasCode, type Schemas } from './errors.js';
import type { Shared } from './shared.js';

/** The attempt is stored before it is sent, so that even a relaunch can ask for a lost answer again. */
export async function requestRefresh(
  api: Api,
  shared: Shared,
  refresh_token: string | undefined,
): Promise<Schemas['Tokens']> {
  const attempt_id = (await shared.read('attempt')) ?? newAttemptId();
  await shared.write('attempt', attempt_id);
  try {
    return await dataOf(api.POST('/refresh', { body: { refresh_token, attempt_id } }));
  } catch (error) {
    // Stepgate 0.1 does not know the field, and may answer while an upgrade rolls.
    if (!hasCode(error, 'invalid_request') || error.problem?.field !== 'attempt_id') throw error;
    return dataOf(api.POST('/refresh', { body: { refresh_token } }));
  }
}

/** React Native has no Web Crypto. A wrong guess ends the session, so the fallback is enough. */
function newAttemptId(): string {
  const bytes = Uint8Array.from({ length: 16 }, () => Math.random() * 256);
  (globalThis as Partial<typeof globalThis>).crypto?.getRandomValues(bytes);
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
}
