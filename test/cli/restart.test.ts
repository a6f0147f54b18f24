import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { newFolder } from '../support/database.ts';
import { serve, stepgate } from '../support/process.ts';
import { challengeFor, codeAt, signUpWith2fa } from '../support/users.ts';

t.test('on PGlite, accounts, factors and tokens survive kill -9 and a restart', async (t) => {
  const cwd = newFolder(t);
  writeFileSync(join(cwd, '.env'), 'TOTP_ISSUER="From the file"\n');
  const first = await serve(t, {}, { cwd });
  t.match(first.run.stdout, `${first.url}/docs`);
  t.match(first.run.stdout, /one connection and no fsync/);
  const user = await signUpWith2fa(first);
  const challenge = await challengeFor(first, user);
  const { otpauth_uri } = (await first.post('/factors/totp', {}, user.access)).body;
  t.match(otpauth_uri, 'issuer=From%20the%20file');

  const rival = await stepgate(t, ['serve'], { PORT: 0 }, { cwd });
  t.match(rival, { status: 1, stderr: /^Another Stepgate process is using/ });

  await first.run.stop('SIGKILL');
  const second = await serve(t, first.env, { cwd });
  t.equal((await second.get('/me', user.access)).outcome, '200');
  const code = codeAt(user.secret, new Date(), 1);
  t.equal((await second.post('/challenge/totp', { code }, challenge)).outcome, '200');

  t.equal(await second.run.stop('SIGTERM'), 0);
  const third = await serve(t, first.env, { cwd });
  t.equal((await third.post('/refresh', { refresh_token: user.refresh })).outcome, '200');
  t.equal((await third.post('/challenge/totp', { code }, challenge)).outcome, '401 invalid_token');

  const secretFile = join(cwd, '.stepgate', 'secret-key');
  t.equal(statSync(secretFile).mode & 0o077, 0);
  t.notMatch(first.run.stdout, readFileSync(secretFile, 'utf8').trim());
});

t.test('a bad setting stops the start with one line and no stack', async (t) => {
  t.strictSame(await stepgate(t, ['serve'], { PORT: 'eighty' }), {
    status: 1,
    stdout: '',
    stderr: 'PORT must be a whole number from 0 to 65535.\n',
  });
});
