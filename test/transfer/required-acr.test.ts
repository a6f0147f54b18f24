import t from 'tap';
import { fixturesOf, releasedDatabase } from '../support/fixtures.ts';
import { ADMIN_TOKEN, openGate } from '../support/gate.ts';
import { stepgate } from '../support/process.ts';
import { BY_ROLE, setRequiredAcr, setRoles, signUpWithBoth } from '../support/required-factors.ts';
import { accountNamed, runImport } from '../support/transfer.ts';
import { ok, signUp } from '../support/users.ts';

const exportOf = async (t, env) => (await stepgate(t, ['export'], env)).stdout;

const source = await openGate(t, BY_ROLE);
const [strict, plain, byRole] = [
  await signUpWithBoth(source),
  await signUp(source),
  await signUp(source),
];
await setRoles(source, byRole, ['owner']);
const before = (await exportOf(t, source.env)).trim().split('\n');
await setRequiredAcr(source, strict, 'phr');
await setRequiredAcr(source, plain, 'aal2');
await ok(source.post('/admin/accounts', { username: 'new', required_acr: 'phr' }, ADMIN_TOKEN));
const exported = await exportOf(t, source.env);
const lines = exported.trim().split('\n');

t.test("only a line with the account's own required_acr uses format 3", async (t) => {
  t.strictSame(
    lines.map((line) => JSON.parse(line)).map((line) => [line.stepgate, line.required_acr]),
    [
      [3, 'phr'],
      [3, 'aal2'],
      [1, undefined],
      [3, 'phr'],
    ],
  );
  t.equal(lines[2], before[2]);
});

t.test('an import keeps required_acr, and a second import changes nothing', async (t) => {
  const gate = await openGate(t, { WEBAUTHN_ORIGINS: BY_ROLE.WEBAUTHN_ORIGINS }, source.clock);
  t.match(await runImport(t, gate.env, exported), { status: 0, stdout: /^Imported: 4,/ });
  t.equal(await exportOf(t, gate.env), exported);
  t.strictSame((await ok(gate.post('/login', strict.credentials))).methods, [
    'webauthn',
    'recovery_code',
  ]);
  t.equal((await ok(gate.post('/login', plain.credentials))).status, 'enrollment_required');
  t.has(await accountNamed(gate, 'new'), { has_password: false, own_required_acr: 'phr' });
  for (const { env } of [gate, source])
    t.match((await runImport(t, env, exported)).stdout, /^Imported: 0,.*Already there: 4/);
});

t.test('an account without the requirement is not taken for the line that has it', async (t) => {
  const gate = await openGate(t);
  t.equal((await runImport(t, gate.env, before[1])).status, 0);
  t.match(await runImport(t, gate.env, lines[1]), { status: 1, stderr: /^line 1: / });
});

t.test('a required_acr that is unknown, or that needs passkeys, is a bad row', async (t) => {
  const gate = await openGate(t);
  const { status, stderr } = await runImport(t, gate.env, [
    lines[0],
    lines[1].replace('"aal2"', '"aal3"'),
  ]);
  t.equal(status, 1);
  t.match(stderr.split('\n'), [/1: .*Set WEBAUTHN_ORIGINS/, /2: .*damaged.*required_acr/]);
});

t.test('a database of 0.2.0 is exported and compared before it is migrated', async (t) => {
  const env = await releasedDatabase(t, '0.2.0');
  const released = fixturesOf('0.2.0')('export.jsonl');
  t.equal(await exportOf(t, env), released);
  t.match(await runImport(t, env, released, '--dry-run'), {
    status: 0,
    stdout: /Already there: 10/,
  });
});
