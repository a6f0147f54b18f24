import t from 'tap';
import { newStorage, openClient, withResolvers } from '../support/client.ts';
import { openListeningGate } from '../support/listen.ts';
import { eventually } from '../support/postgres.js';
import { codeAt, PASSWORD } from '../support/users.ts';

const gate = await openListeningGate(t);

function watch({ auth }) {
  const seen = [];
  const stop = auth.subscribe(({ status, user }) =>
    seen.push(`${status} ${user?.username ?? ''}`.trim()),
  );
  return { seen, stop };
}

t.test('subscribers hear of each change once, and the snapshot is stable in between', async (t) => {
  const tab = openClient(gate.url);
  const { state } = tab.auth;
  t.strictSame(state(), { status: 'unknown', user: null });
  const { seen, stop } = watch(tab);
  await eventually(() => seen.length > 0);

  await tab.auth.signUp({ username: 'ada', password: PASSWORD });
  const before = state();
  t.has(before, { status: 'signed_in', user: { username: 'ada', two_factor_enabled: false } });
  gate.clock.advance(1);
  await tab.auth.me();
  t.equal(state(), before);

  await tab.auth.rename('ada2');
  const { id, secret } = await tab.auth.addTotp();
  await tab.auth.confirmFactor(id, { code: codeAt(secret, gate.clock()) });
  t.equal(state().user.two_factor_enabled, true);
  await tab.auth.logOut();
  t.strictSame(seen, [
    'signed_out',
    'signed_in ada',
    'signed_in ada2',
    'signed_in ada2',
    'signed_out',
  ]);

  stop();
  await tab.auth.signUp({ username: 'bo', password: PASSWORD });
  t.equal(seen.length, 5);
});

t.test('an outage at launch stays unknown, and then mends itself', async (t) => {
  const first = openClient(gate.url);
  await first.auth.signUp({ username: 'cy', password: PASSWORD });
  t.strictSame(
    [first.auth.state().status, first.paths],
    ['signed_in', ['/signup']],
    'with no subscriber, nothing more is asked',
  );

  const relaunched = openClient(gate.url, {}, first.items);
  relaunched.send = () => Promise.reject(new TypeError('offline'));
  const { seen } = watch(relaunched);
  await t.rejects(relaunched.auth.me(), { code: 'network_error' });
  t.equal(relaunched.auth.state().status, 'unknown');
  relaunched.send = fetch;
  await eventually(() => seen.length > 0, 20);
  t.strictSame(seen, ['signed_in cy']);
});

t.test(
  "another tab's login and logout arrive, and a late profile brings nobody back",
  async (t) => {
    const storage = newStorage();
    const [here, there] = [openClient(gate.url, { storage }), openClient(gate.url, { storage })];
    const { seen } = watch(here);
    await there.auth.signUp({ username: 'di', password: PASSWORD });
    await eventually(() => seen.includes('signed_in di'), 20);

    const [arrived, released] = [withResolvers(), withResolvers()];
    here.send = (request) => fetch(request).finally(() => (arrived.resolve(), released.promise));
    const late = here.auth.me();
    await arrived.promise;
    await there.auth.logOut();
    await eventually(() => seen.at(-1) === 'signed_out', 20);
    released.resolve();
    await late;
    t.equal(here.auth.state().status, 'signed_out');
  },
);
