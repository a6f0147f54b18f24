import { pbkdf2Sync } from 'node:crypto';
import bcrypt from 'bcryptjs';
import t from 'tap';
import { costliestHashes } from '#src/core/passwords/hash-cost.js';
import { openGate } from '../support/gate.ts';
import { HEADER, runImport } from '../support/transfer.ts';
import { PASSWORD, signUp } from '../support/users.ts';

/** The time that the refusal was stretched to, by the log, and the time that it took. */
async function refuse(gate, username, password = 'not-the-password') {
  gate.log.length = 0;
  const start = performance.now();
  const { outcome } = await gate.post('/login', { username, password });
  const took = performance.now() - start;
  const line = gate.log.map((text) => JSON.parse(text)).find(({ msg }) => /costliest/.test(msg));
  return { outcome, took, target: line?.ms };
}

t.test('with mixed hashes, every name is refused after the same time', async (t) => {
  const gate = await openGate(t, { PASSWORD_HASH: 'argon2id' });
  await signUp(gate, 'signed-up');
  t.equal((await refuse(gate, 'nobody')).target, undefined, 'one kind of hash needs no delay');

  const imported = await runImport(t, gate.env, [
    HEADER,
    `slow,${bcrypt.hashSync(PASSWORD, 9)},,f`,
  ]);
  t.equal(imported.status, 0);
  const { target } = await refuse(gate, 'nobody');
  t.ok(target > 0);
  for (const name of ['slow', 'signed-up', 'nobody-else']) {
    const refusal = await refuse(gate, name);
    t.match(refusal, { outcome: '401 invalid_credentials', target }, name);
    t.ok(refusal.took >= target - 2, 'the answer waited');
  }
  const twoForms = await refuse(gate, 'nobody', 'contraseña nº1');
  t.ok(Math.abs(twoForms.target - 2 * target) <= 1, 'a password that is checked in two forms');
  t.notMatch(JSON.stringify(await gate.sql('select * from stepgate.hash_kinds')), /\$09\$[^.]/);
});

t.test('hashes from before the cost was raised count as another kind', async (t) => {
  const before = await openGate(t, { PASSWORD_HASH: 'bcrypt' });
  await signUp(before, 'early');
  const gate = await before.twin({ BCRYPT_COST: '11' });
  t.ok((await refuse(gate, 'early')).target > 0);
});

t.test('the costliest hash of each algorithm is the one that is measured', (t) => {
  const base64 = (bytes) => Buffer.from(bytes).toString('base64').replaceAll('=', '');
  const pbkdf2 = (rounds, length) =>
    `$pbkdf2-sha256$i=${rounds}$${base64('some salt')}$${base64(pbkdf2Sync('a', 'b', 1, length, 'sha256'))}`;
  const hashes = [
    pbkdf2(3000, 32),
    pbkdf2(2000, 64),
    bcrypt.hashSync('a', 5),
    bcrypt.hashSync('a', 4),
    '',
  ];
  t.strictSame(costliestHashes(hashes), [
    `$pbkdf2-sha256$i=2000$${'A'.repeat(22)}$${'A'.repeat(86)}`,
    `$2b$05$${'.'.repeat(53)}`,
  ]);
  t.end();
});
