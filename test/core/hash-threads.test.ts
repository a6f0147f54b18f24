import t from 'tap';
import { acquireHashThreads } from '#src/core/passwords/hash-threads.js';

/** A count that no other test's app uses, so that these threads are shared with nothing else. */
const THREADS = 5;

function twoApps(t) {
  const apps = [acquireHashThreads(THREADS), acquireHashThreads(THREADS)];
  let finish;
  const stuck = new Promise((resolve) => (finish = resolve));
  t.teardown(() => Promise.all([finish(), ...apps.map((app) => app.release())]));
  return [...apps, () => stuck];
}

t.test('apps that share hash threads are refused by one queue', async (t) => {
  const [one, other, wait] = twoApps(t);
  for (let n = 0; n < THREADS * 64; n++) void one.admit('192.0.2.1', wait);
  await t.rejects(
    other.admit('192.0.2.1', async () => 'ran'),
    { code: 'unavailable' },
  );
  t.equal(await other.admit('192.0.2.2', async () => 'ran'), 'ran');
});

t.test("an app's login does not wait for another app's login under the same name", async (t) => {
  const [one, other, wait] = twoApps(t);
  void one.admit('192.0.2.1', wait, 'alice');
  t.equal(await other.admit('192.0.2.1', async () => 'ran', 'alice'), 'ran');
});
