import assert from 'node:assert';
import { randomUUID } from 'node:crypto';
import { decodeJwt } from 'jose';
import { TOTP } from 'otpauth';
import { ADMIN_TOKEN } from './gate.ts';

export const PASSWORD = 'plum-kettle-orbit-42';

/** The body of an answer that a test's set-up relies on. */
export async function ok(request) {
  const answer = await request;
  assert(answer.status < 300, `${answer.outcome}: ${answer.body.detail}`);
  return answer.body;
}

/** From otpauth, which shares no code with the product's otplib. `secret` may be an object with parameters. */
export function codeAt(secret, date, steps = 0) {
  return new TOTP(typeof secret === 'string' ? { secret } : secret).generate({
    timestamp: date.getTime() + steps * 30_000,
  });
}

/** Moves the clock one step on, as waiting for the phone's next code would. */
export function nextCode(gate, user) {
  gate.clock.advance(30);
  return codeAt(user.secret, gate.clock());
}

export function wrongCode(gate, user) {
  const valid = [-1, 0, 1].map((steps) => codeAt(user.secret, gate.clock(), steps));
  return ['000000', '000001', '000002', '000003'].find((code) => !valid.includes(code));
}

function withTokens(user, body) {
  const { access_token: access, refresh_token: refresh } = body;
  return { ...user, access, refresh, id: decodeJwt(access).sub };
}

export async function signUp(gate, username = randomUUID(), password = PASSWORD) {
  const credentials = { username, password };
  return withTokens({ credentials }, await ok(gate.post('/signup', credentials)));
}

/** Adds and confirms an authenticator. The first one replaces the user's session. */
export async function addTotp(gate, user) {
  const { id, secret } = await ok(gate.post('/factors/totp', {}, user.access));
  const code = codeAt(secret, gate.clock());
  const body = await ok(gate.post(`/factors/${id}/confirm`, { code }, user.access));
  const enrolled = { ...user, factorId: id, secret };
  if (body.status === 'confirmed') return enrolled;
  return withTokens({ ...enrolled, recoveryCodes: body.recovery_codes }, body);
}

export async function signUpWith2fa(gate, username) {
  return addTotp(gate, await signUp(gate, username));
}

export async function challengeFor(gate, user) {
  const { challenge_token } = await ok(gate.post('/login', user.credentials));
  assert(challenge_token, 'the login was not challenged');
  return challenge_token;
}

/** A whole login, in one step or two. */
export async function logIn(gate, user, extra = {}) {
  let body = await ok(gate.post('/login', user.credentials));
  if (body.challenge_token) {
    const answer = { code: nextCode(gate, user), ...extra };
    body = await ok(gate.post('/challenge/totp', answer, body.challenge_token));
  }
  return { ...withTokens(user, body), device: body.device_token };
}

/** A whole step-up, with a code if the user has an authenticator and else with the password. */
export async function stepUp(gate, user, request = {}) {
  const { password } = user.credentials;
  const body = await ok(gate.post('/step-up', { ...request, password }, user.access));
  if (!body.challenge_token) return body;
  return ok(gate.post('/challenge/totp', { code: nextCode(gate, user) }, body.challenge_token));
}

export async function resetTokenFor(gate, { id }) {
  return (await ok(gate.post(`/admin/accounts/${id}/password-reset`, {}, ADMIN_TOKEN))).reset_token;
}

/** Fills the tables quickly, with copies of one existing account and of one session. */
export function copyAccountAndSession(gate, count) {
  const ofAccount = 'password_hash, created_at';
  const ofSession = `use_cookie, amr, acr, remembered_device, address, created_at, last_used_at, expires_at`;
  return gate.sql(
    `with added as (
      insert into stepgate.accounts (id, username, username_key, ${ofAccount})
      select gen_random_uuid(), n, n, ${ofAccount}
      from generate_series(1, $1) n, (table stepgate.accounts limit 1) account
      returning id)
    insert into stepgate.sessions (id, account_id, ${ofSession})
    select gen_random_uuid(), added.id, ${ofSession} from added, (table stepgate.sessions limit 1) session`,
    [count],
  );
}
