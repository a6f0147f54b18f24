import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { brotliDecompressSync } from 'node:zlib';
import { createClient } from 'stepgate/client';
import t from 'tap';
import { dump, newFolder } from '../support/database.ts';
import { fixture, openReleased, passkeyOf, PEOPLE, releasedDatabase } from '../support/fixtures.ts';
import { openListeningGate } from '../support/listen.ts';
import { pauseAt } from '../support/locks.ts';
import { SYNCABLE } from '../support/passkey.ts';
import { eventually, query } from '../support/postgres.js';
import { stepgate } from '../support/process.ts';
import { runImport, SECRET } from '../support/transfer.ts';
import { challengeFor, codeAt, logIn, nextCode, ok, PASSWORD } from '../support/users.ts';

/** What an export carries. */
async function accountsAreWhole(t, gate, { alice, bob }) {
  const answer = async (path, body) => {
    const { challenge_token, options } = await ok(gate.post('/login', alice.credentials));
    return (await gate.post(`/challenge/${path}`, body(options), challenge_token)).outcome;
  };
  const recovery = (n) => answer('totp', () => ({ recovery_code: alice.recoveryCodes[n] }));
  t.strictSame([await recovery(0), await recovery(1)], ['422 code_already_used', '200']);
  const passkey = (changes) =>
    answer('webauthn', (options) => ({ credential: passkeyOf(alice).get(options, changes) }));
  t.equal(await passkey({ counter: 5, more: SYNCABLE }), '200');
  t.equal(await passkey({ counter: 6 }), '422 passkey_invalid', 'it is now known to be syncable');
  const { body } = await gate.get('/me', (await logIn(gate, alice)).access);
  t.has(body, { id: alice.id, username: 'Łucja', roles: ['auditor'], recovery_codes_left: 8 });
  t.equal((await gate.post('/login', bob.credentials)).outcome, '401 invalid_credentials');
}

/** And what only a database holds. */
async function allIsWhole(t, gate, people) {
  const { alice, locked } = people;
  const guess = gate.post('/challenge/totp', { code: '123456' }, await challengeFor(gate, locked));
  t.equal((await guess).outcome, '429 too_many_attempts');
  t.has((await gate.get('/events', alice.access)).body.events.at(-1), { type: 'account_created' });
  t.equal((await gate.post('/refresh', { refresh_token: alice.refresh })).outcome, '200');
  const remembered = () =>
    ok(gate.post('/login', { ...alice.credentials, device_token: alice.device }));
  t.equal((await remembered()).status, 'authenticated');
  t.equal(
    (await gate.post('/challenge/totp', { code: nextCode(gate, alice) }, alice.challenge)).outcome,
    '200',
  );
  t.equal(
    (await gate.post('/password/reset', { new_password: 'fern-anvil-17' }, alice.reset)).outcome,
    '204',
  );
  await accountsAreWhole(t, gate, people);

  await ok(gate.delete(`/factors/${alice.passkeyId}`, alice.access));
  t.equal(
    (await gate.get('/me', alice.other)).status,
    401,
    'the removed factor may have earned it',
  );
  t.equal((await remembered()).status, 'challenge_required');
}

t.test('the released migration is unchanged', async (t) => {
  const hash = createHash('sha256')
    .update(readFileSync('migrations/0001-initial.ts'))
    .digest('hex');
  t.equal(hash, fixture('migration.sha256').trim());
});

t.test('a database of 0.1.0 opens whole', async (t) => {
  const env = await releasedDatabase(t);
  const gate = await openReleased(t, env, PEOPLE.postgres);
  await allIsWhole(t, gate, PEOPLE.postgres);
  await logIn(gate, { credentials: { username: 'imported', password: PASSWORD }, secret: SECRET });
  t.match((await runImport(t, env, fixture('imported.csv'))).stdout, /Already there: 1/);
});

t.test('it can be exported and checked against without being migrated', async (t) => {
  const env = await releasedDatabase(t);
  const before = await dump(env.DATABASE_URL);
  t.match((await stepgate(t, ['export'], env)).stderr, /^Exported 4/);
  t.match(
    (await runImport(t, env, fixture('export.jsonl'), '--dry-run')).stdout,
    /Already there: 4/,
  );
  t.equal(await dump(env.DATABASE_URL), before);
});

t.test(
  'a migration gives way to a long transaction, and holds up no request meanwhile',
  async (t) => {
    const env = await releasedDatabase(t);
    const backup = await pauseAt({ env }, 'events');
    await backup.client.query('select from stepgate.sessions');
    const migrating = stepgate(t, ['migrate'], env);
    await eventually(() => backup.reached());
    t.ok((await query(env.DATABASE_URL, 'select from stepgate.sessions')).length > 0);
    await backup.release();
    t.equal((await migrating).status, 0);
  },
);

t.test('a PGlite folder of 0.1.0 opens whole', async (t) => {
  const DATA_DIR = newFolder(t);
  execFileSync('tar', ['-xC', DATA_DIR], {
    input: brotliDecompressSync(fixture('pglite.tar.br', null)),
  });
  const env = { DATA_DIR, DATABASE_URL: undefined, SECRET_KEY: undefined };
  await allIsWhole(t, await openReleased(t, env, PEOPLE.pglite), PEOPLE.pglite);
});

t.test('an export of 0.1.0 imports whole', async (t) => {
  const gate = await openReleased(t, {}, PEOPLE.postgres);
  t.match(
    (await runImport(t, gate.env, fixture('export.jsonl'))).stdout,
    /^Imported: 4, of which with 2FA: 3/,
  );
  await accountsAreWhole(t, gate, PEOPLE.postgres);
});

t.test('the client of 0.1.0 still works', async (t) => {
  const gate = await openListeningGate(t);
  const credentials = { username: 'alice', password: PASSWORD };
  const auth = createClient({ url: gate.url, prompt: () => ({ code: nextCode(gate, setup) }) });
  await auth.signUp(credentials);
  const setup = await auth.addTotp();
  await auth.confirmFactor(setup.id, { code: codeAt(setup.secret, gate.clock()) });
  await auth.logOut();
  await (
    await auth.logIn(credentials)
  ).answer({ code: nextCode(gate, setup), remember_device: true });
  gate.clock.advance(601);
  t.equal((await auth.api.POST('/recovery-codes')).data.recovery_codes.length, 10);
  await auth.logOut();
  t.equal(await auth.me(), null);
  t.equal((await auth.logIn(credentials)).status, 'authenticated');
});
