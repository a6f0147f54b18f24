import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { newFolder } from '../support/database.ts';
import { ADMIN_TOKEN, openGate } from '../support/gate.ts';
import { addPasskey, ORIGIN } from '../support/passkey.ts';
import { stepgate } from '../support/process.ts';
import { runImport } from '../support/transfer.ts';
import {
  addTotp,
  challengeFor,
  codeAt,
  logIn,
  ok,
  signUp,
  signUpWith2fa,
} from '../support/users.ts';

const source = await openGate(t, { WEBAUTHN_ORIGINS: ORIGIN });
const user = await addPasskey(
  source,
  await addTotp(source, await signUpWith2fa(source, '=1+"2",\ufffd')),
);
const banned = await signUp(source);
await ok(source.post('/factors/totp', {}, banned.access));
await ok(
  source.post(
    '/challenge/totp',
    { recovery_code: user.recoveryCodes[0] },
    await challengeFor(source, user),
  ),
);
await ok(source.put(`/admin/accounts/${user.id}/roles`, { roles: ['auditor'] }, ADMIN_TOKEN));
await ok(source.post(`/admin/accounts/${banned.id}/disable`, {}, ADMIN_TOKEN));
const { stdout: exported } = await stepgate(t, ['export'], source.env);

t.test('an export opens whole in another database, under another SECRET_KEY', async (t) => {
  const gate = await openGate(
    t,
    { WEBAUTHN_ORIGINS: ORIGIN, SECRET_KEY: 'o'.repeat(32) },
    source.clock,
  );
  t.match(await runImport(t, gate.env, exported), {
    status: 0,
    stdout: /^Imported: 2, of which with 2FA: 1/,
  });
  t.equal((await stepgate(t, ['export'], gate.env)).stdout, exported);

  const answer = async (body) =>
    (await gate.post('/challenge/totp', body, await challengeFor(gate, user))).outcome;
  t.equal(await answer({ code: codeAt(user.secret, gate.clock()) }), '422 code_already_used');
  t.equal(await answer({ recovery_code: user.recoveryCodes[0] }), '422 code_already_used');
  t.equal(await answer({ recovery_code: user.recoveryCodes[1] }), '200');
  const { options, challenge_token } = await ok(gate.post('/login', user.credentials));
  const credential = user.passkey.get(options);
  t.equal((await gate.post('/challenge/webauthn', { credential }, challenge_token)).outcome, '200');
  const { body } = await gate.get('/me', (await logIn(gate, user)).access);
  t.has(body, { id: user.id, username: user.credentials.username, roles: ['auditor'] });
  t.equal((await gate.post('/login', banned.credentials)).outcome, '401 invalid_credentials');
});

t.test('an export read back into its own database changes nothing', async (t) => {
  t.match((await runImport(t, source.env, exported)).stdout, /^Imported: 0,.*Already there: 2/);
});

t.test('a damaged or clashing export is named line by line', async (t) => {
  const first = JSON.parse(exported.split('\n')[0]);
  const line = (changes) => JSON.stringify({ ...first, username: 'other', ...changes });
  const { status, stderr } = await runImport(t, source.env, [
    line({ stepgate: 4 }),
    line({ factors: undefined }),
    line({ created_at: '2026-02-30T00:00:00.000Z' }),
    line({}).slice(0, -1),
    line({}),
    line({ username: 'third', id: '00000000-0000-4000-8000-000000000000' }),
  ]);
  t.equal(status, 1);
  t.match(stderr.split('\n'), [
    /1: .*newer/,
    /2: .*factors/,
    /3: .*date/,
    /4: .*whole JSON/,
    /6: .*passkey/,
    /5: .*id of another/,
  ]);
});

t.test('an export to a file is private, and overwrites nothing', async (t) => {
  const file = join(newFolder(t), 'accounts.jsonl');
  t.match(await stepgate(t, ['export', file], source.env), { status: 0, stderr: /Exported 2/ });
  t.equal(readFileSync(file, 'utf8'), exported);
  t.equal(statSync(file).mode & 0o077, 0);
  t.match(await stepgate(t, ['export', file], source.env), { status: 1, stderr: /exists/ });
  t.match(await stepgate(t, ['export', `${file}/x`], source.env), {
    status: 1,
    stderr: /^Cannot write/,
  });
});

t.test('a later export is not taken for an earlier one that was imported', async (t) => {
  const [from, to] = [await openGate(t), await openGate(t)];
  const user = await signUp(from);
  const move = async () => runImport(t, to.env, (await stepgate(t, ['export'], from.env)).stdout);
  t.equal((await move()).status, 0);
  await addTotp(from, user);
  t.match(await move(), { status: 1, stderr: /^line 1: .*(differs from this row|id of another)/ });
});
