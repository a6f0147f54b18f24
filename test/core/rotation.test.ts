import { decodeProtectedHeader } from 'jose';
import t from 'tap';
import { SECRET_KEY } from '../support/database.ts';
import { openGate } from '../support/gate.ts';
import { eventually } from '../support/postgres.js';
import { stepgate } from '../support/process.ts';
import { openGateWithUpkeep } from '../support/upkeep.ts';
import { challengeFor, logIn, nextCode, ok, signUp, signUpWith2fa } from '../support/users.ts';

const kidOf = (token) => decodeProtectedHeader(token).kid;
const published = async (gate) =>
  (await ok(gate.get('/.well-known/jwks.json'))).keys.map(({ kid }) => kid);
const reloaded = (gate, test) =>
  eventually(async () => (gate.upkeep(), test(await published(gate))), 10);

t.test('a new signing key is published before use, and the old kept for its tokens', async (t) => {
  const gate = await openGateWithUpkeep(t, { ACCESS_TOKEN_TTL: '86400' });
  const behind = await gate.twin();
  const user = await signUpWith2fa(gate);
  const old = kidOf(user.access);

  const { stdout } = await stepgate(t, ['keys', 'rotate'], gate.env);
  t.match(stdout, new RegExp(`^\\w+  published, signs from \\S+\n${old}  signing\n$`));
  const [, next, from] = /^(\w+).* (\S+)\n/.exec(stdout);
  await reloaded(gate, (kids) => kids.includes(next));
  const wait = (new Date(from) - gate.clock()) / 1000;
  t.ok(wait > 300 + 15, 'longer than a cached JWKS and a reload');

  gate.clock.advance(wait - 31);
  const last = await logIn(gate, user);
  const challenge = await challengeFor(gate, user);
  t.equal(kidOf(last.access), old);
  const login = await ok(gate.post('/challenge/totp', { code: nextCode(gate, user) }, challenge));
  t.equal(kidOf(login.access_token), next);
  t.equal((await behind.get('/me', login.access_token)).outcome, '200');

  gate.clock.advance(86400 - 31);
  t.equal((await (await gate.twin()).get('/me', last.access)).outcome, '200');
  gate.clock.advance(3700);
  t.strictSame(await published(await gate.twin()), [next], 'also before its row is cleared');
  await reloaded(gate, (kids) => kids.join() === next);
  t.equal((await gate.post('/refresh', { refresh_token: user.refresh })).outcome, '200');
});

t.test('a revoked key stops verifying, and its sessions go on by refreshing', async (t) => {
  const gate = await openGateWithUpkeep(t);
  const user = await signUp(gate);
  const old = kidOf(user.access);
  t.equal((await gate.get('/me', user.access)).outcome, '200');
  t.match(await stepgate(t, ['keys', 'revoke', 'nope'], gate.env), { status: 1, stderr: /No key/ });
  t.match((await stepgate(t, ['keys', 'revoke', old], gate.env)).stdout, /^\w+ {2}signing\n$/);
  await reloaded(gate, (kids) => !kids.includes(old));
  t.equal((await gate.get('/me', user.access)).outcome, '401 invalid_token');
  const { access_token } = await ok(gate.post('/refresh', { refresh_token: user.refresh }));
  t.equal((await gate.get('/me', access_token)).outcome, '200');
});

t.test('after SECRET_KEY is rotated and the old one dropped, everything works', async (t) => {
  const NEW = 'n'.repeat(32);
  const before = await openGate(t);
  const user = await logIn(before, await signUpWith2fa(before), { remember_device: true });
  await before.twin({ SECRET_KEY: `${SECRET_KEY},${NEW}` });
  await before.twin({ SECRET_KEY: `${NEW},${SECRET_KEY}` });
  const meanwhile = await signUpWith2fa(before);
  await t.rejects(before.twin(), /SECRET_KEY does not open/, 'the old one opens nothing');

  const gate = await before.twin({ SECRET_KEY: NEW });
  for (const each of [user, meanwhile]) {
    t.equal((await gate.get('/me', each.access)).outcome, '200');
    t.equal((await gate.post('/refresh', { refresh_token: each.refresh })).outcome, '200');
    await t.resolves(logIn(gate, each));
    const answer = { recovery_code: each.recoveryCodes[0] };
    t.equal(
      (await gate.post('/challenge/totp', answer, await challengeFor(gate, each))).outcome,
      '200',
    );
  }
  const remembered = await gate.post('/login', { ...user.credentials, device_token: user.device });
  t.equal(remembered.body.status, 'authenticated');
});

t.test('revoking a key that does not sign yet leaves the signing one for good', async (t) => {
  const gate = await openGate(t);
  const { access } = await signUp(gate);
  const [pending] = (await stepgate(t, ['keys', 'rotate'], gate.env)).stdout.split(' ');
  t.equal(
    (await stepgate(t, ['keys', 'revoke', pending], gate.env)).stdout,
    `${kidOf(access)}  signing\n`,
  );
  gate.clock.advance(30 * 86400);
  t.strictSame(await published(await gate.twin()), [kidOf(access)]);
});
