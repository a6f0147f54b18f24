import { decodeJwt } from 'jose';
import t from 'tap';
import { openGate } from '../support/gate.ts';
import { addTotp, logIn, ok, signUpWith2fa, stepUp } from '../support/users.ts';

const gate = await openGate(t);
const alive = async ({ access }) => (await gate.get('/me', access)).status === 200;

async function byDevice(user) {
  const { body } = await gate.post('/login', { ...user.credentials, device_token: user.device });
  return body.access_token && { ...user, access: body.access_token };
}

t.test(
  'removing a factor ends the sessions and devices that it earned, and no others',
  async (t) => {
    const lost = await signUpWith2fa(gate);
    const kept = await addTotp(gate, lost);
    const remember = (user) => logIn(gate, user, { remember_device: true });
    const [phone, laptop] = [await remember(lost), await remember(kept)];
    const [viaPhone, viaLaptop, steppedUp] = [
      await byDevice(phone),
      await byDevice(laptop),
      await byDevice(laptop),
    ];
    await stepUp(gate, { ...steppedUp, secret: lost.secret });
    const caller = await logIn(gate, lost);

    await ok(gate.delete(`/factors/${lost.factorId}`, caller.access));
    const sessions = [lost, phone, viaPhone, steppedUp, laptop, viaLaptop, caller];
    t.strictSame(await Promise.all(sessions.map(alive)), [
      false,
      false,
      false,
      false,
      true,
      true,
      true,
    ]);
    t.notOk(await byDevice(phone));
    t.ok(await byDevice(laptop));
    const { events } = await ok(gate.get('/events', caller.access));
    t.equal(events.find(({ data }) => data.reason === 'factor_removed').data.session_ids.length, 4);
  },
);

t.test('with no factor left, a session refreshes as aal1', async (t) => {
  const user = await signUpWith2fa(gate);
  await ok(gate.delete(`/factors/${user.factorId}`, user.access));
  const { access_token } = await ok(gate.post('/refresh', { refresh_token: user.refresh }));
  const { acr, amr } = decodeJwt(access_token);
  t.strictSame({ acr, amr }, { acr: 'aal1', amr: ['pwd'] });
});
