import { buildApp, loadConfig } from 'stepgate';
import { createHasher } from '#src/core/passwords/hasher.js';
import { newAppDatabase, SECRET_KEY } from './database.ts';
import { checkAgainstOpenApi } from './openapi.ts';
import { query } from './postgres.js';

export const ADMIN_TOKEN = 'an-admin-token-for-tests-0123456789abcdef';

export const SERVICE_TOKEN = 'a-service-token-for-tests-0123456789abcdef';

export const APP_TOKEN = 'an-app-token-for-tests-0123456789abcdef';

// The apps of a process share their hash threads. This hasher is never closed, so the threads
// outlive each test and start only once.
globalThis.hasherOfThisProcess ??= createHasher(loadConfig({}));

/** Stands still until it is moved. */
export function movableClock(start = Date.now()) {
  let now = start;
  return Object.assign(() => new Date(now), { advance: (seconds) => void (now += seconds * 1000) });
}

/**
 * Most tests are not about the hash, so they get the default one at bcrypt's lowest cost, which no
 * setting allows. A test that names PASSWORD_HASH or BCRYPT_COST gets the real cost.
 */
function configOf(env) {
  const config = loadConfig(env);
  return 'PASSWORD_HASH' in env || 'BCRYPT_COST' in env ? config : { ...config, bcryptCost: 4 };
}

/** Builds an app on a new database, and tears both down with the test. */
export async function openGate(t, settings = {}, clock = movableClock()) {
  const env = {
    DATABASE_URL: 'DATABASE_URL' in settings ? settings.DATABASE_URL : await newAppDatabase(t),
    SECRET_KEY,
    ADMIN_TOKEN,
    RATE_LIMIT_PER_MINUTE: '0',
    LOG_LEVEL: 'trace',
    ...settings,
  };
  const log = [];
  const logStream = { write: (line) => log.push(line) };
  const app = await buildApp(configOf(env), { clock, logStream });
  t.teardown(() => app.close());

  /** `options` is a bearer token, or `{ token, headers, from }`. */
  async function call(method, url, payload, options = {}) {
    const { token, headers, from } = typeof options === 'string' ? { token: options } : options;
    const response = await app.inject({
      method,
      url,
      payload,
      remoteAddress: from,
      headers: { ...(token && { authorization: `Bearer ${token}` }), ...headers },
    });
    const isJson = /json/.test(response.headers['content-type']) && response.body !== '';
    const answer = {
      status: response.statusCode,
      headers: response.headers,
      cookies: response.cookies,
      body: isJson ? response.json() : response.rawPayload,
    };
    checkAgainstOpenApi(method, url, answer);
    return withOutcome(answer);
  }

  return {
    ...verbs(call),
    app,
    env,
    log,
    clock,
    sql: (text, values) => query(env.DATABASE_URL, text, values),
    /** Another instance on the same database and clock. */
    twin: (changes = {}) => openGate(t, { ...env, ...changes }, clock),
  };
}

export function verbs(call) {
  return {
    call,
    get: (url, options) => call('GET', url, undefined, options),
    post: (url, body, options) => call('POST', url, body, options),
    put: (url, body, options) => call('PUT', url, body, options),
    patch: (url, body, options) => call('PATCH', url, body, options),
    delete: (url, options) => call('DELETE', url, undefined, options),
  };
}

/** `outcome` is what most tests assert: "200", or "422 invalid_code". */
export function withOutcome(answer) {
  const code = answer.status >= 400 && answer.body.code;
  return { ...answer, outcome: code ? `${answer.status} ${code}` : `${answer.status}` };
}

export function tally(answers) {
  const counts = {};
  for (const { outcome } of answers) counts[outcome] = (counts[outcome] ?? 0) + 1;
  return counts;
}

export function inParallel(count, task) {
  return Promise.all(Array.from({ length: count }, (_, index) => task(index)));
}
