import t from 'tap';
import { openClient } from '../support/client.ts';
import { openListeningGate } from '../support/listen.ts';
import { newAddress, openMailGate } from '../support/mail.ts';
import { codeAt, nextCode, PASSWORD } from '../support/users.ts';

const { gate, box } = await openMailGate(t, {}, openListeningGate);
const codeFor = async (email, subject) => ({ code: (await box.take(email, subject)).code });

t.test(
  'the client signs up by address, changes it, and resets a password through 2FA',
  async (t) => {
    const { auth } = openClient(gate.url);
    const [first, email] = [newAddress(), newAddress()];
    const signup = await auth.signUpByEmail({ email: first, password: PASSWORD });
    await t.rejects(signup.verify({ code: '0' }), { code: 'invalid_code' });
    t.strictSame(await signup.verify(await codeFor(first)), { status: 'authenticated' });
    t.has(await (await auth.changeEmail(email)).verify(await codeFor(email)), {
      email,
      username: email,
    });
    t.has(await auth.rename('alice'), { username: 'alice' });
    const setup = await auth.addTotp();
    await auth.confirmFactor(setup.id, { code: codeAt(setup.secret, gate.clock()) });
    t.has(await auth.renameFactor(setup.id, 'Phone'), { name: 'Phone' });
    await auth.logOut();

    const challenge = await (
      await auth.forgotPassword(email)
    ).verify(await codeFor(email, /Reset your/));
    const allowed = await challenge.answer({ code: nextCode(gate, setup) });
    await t.rejects(allowed.setPassword('short'), { code: 'weak_password' });
    await allowed.setPassword('fern-anvil-17');
    t.equal(await auth.me(), null);
    await (
      await auth.logIn({ username: allowed.username, password: 'fern-anvil-17' })
    ).answer({ code: nextCode(gate, setup) });
    await auth.removeEmail();
    t.has(await auth.me(), { email: null });
  },
);
