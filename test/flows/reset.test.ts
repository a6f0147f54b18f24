import t from 'tap';
import { ADMIN_TOKEN } from '../support/gate.ts';
import { pauseAt } from '../support/locks.ts';
import { askForCode, newAddress, openMailGate, withAddress } from '../support/mail.ts';
import {
  addTotp,
  challengeFor,
  nextCode,
  ok,
  resetTokenFor,
  signUp,
  signUpWith2fa,
} from '../support/users.ts';

const { gate, box } = await openMailGate(t);
const NEW = { new_password: 'fern-anvil-comet-17' };

async function resetByMail(user) {
  const { challenge_token } = await ok(
    (await askForCode({ gate, box }, '/password/forgot', { email: user.email })).send(),
  );
  return (await ok(gate.post('/challenge/totp', { code: nextCode(gate, user) }, challenge_token)))
    .reset_token;
}

t.test(
  "a reset leaves the owner's codes working at home, and with the factor proved everywhere",
  async (t) => {
    for (const [tokenFor, elsewhere] of [
      [resetByMail, '200'],
      [(user) => resetTokenFor(gate, user), '429 too_many_attempts'],
    ]) {
      const user = await withAddress(gate, await signUpWith2fa(gate));
      await gate.sql(
        `insert into stepgate.attempts values ($1, 'totp_long_run', 30, null, now() + '30 days')`,
        [user.id],
      );
      await ok(gate.post('/password/reset', NEW, await tokenFor(user)));
      user.credentials.password = NEW.new_password;
      const answerFrom = async (from) =>
        (
          await gate.post(
            '/challenge/totp',
            { code: nextCode(gate, user) },
            { token: await challengeFor(gate, user), from },
          )
        ).outcome;
      t.strictSame([await answerFrom('192.0.2.9'), await answerFrom()], [elsewhere, '200']);
    }
  },
);

t.test('a reset token ends with the factor that earned it', async (t) => {
  const stolen = await withAddress(gate, await signUpWith2fa(gate));
  const token = await resetByMail(stolen);
  await addTotp(gate, stolen);
  await ok(gate.delete(`/factors/${stolen.factorId}`, stolen.access));
  t.equal((await gate.post('/password/reset', NEW, token)).outcome, '401 invalid_token');
});

t.test(
  "the operator's reset that waited behind a change of address names the new one",
  async (t) => {
    const user = await withAddress(gate, await signUp(gate));
    const pause = await pauseAt(gate, 'emails');
    const change = withAddress(gate, user);
    await pause.reached(1);
    const reset = gate.post(`/admin/accounts/${user.id}/password-reset`, {}, ADMIN_TOKEN);
    await pause.reached(2);
    await pause.release();
    t.equal((await ok(reset)).email, (await change).email);
  },
);

t.test('where no code was mailed, an empty one is as wrong as any other', async (t) => {
  const { verification_token } = await ok(gate.post('/password/forgot', { email: newAddress() }));
  for (const code of ['', ' '])
    t.equal(
      (await gate.post('/email/verify', { code }, verification_token)).outcome,
      '422 invalid_code',
    );
});
