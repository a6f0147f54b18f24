import t from 'tap';
import { batched } from '#src/db/batch.js';
import { eventually } from '../support/postgres.js';

function recorder() {
  const sent = [];
  const lookUp = batched(
    (keys) => new Promise((resolve, reject) => sent.push({ keys: [...keys], resolve, reject })),
  );
  const nth = async (n) => (await eventually(() => sent.length > n), sent[n]);
  return { sent, lookUp, nth };
}

t.test('look-ups made together share a query, and each gets its own answer', async (t) => {
  const { sent, lookUp, nth } = recorder();
  const answers = Promise.all(['a', 'b', 'a'].map(lookUp));
  (await nth(0)).resolve(new Map([['a', 1]]));
  t.strictSame(await answers, [1, undefined, 1]);
  t.equal(sent.length, 1);
  t.strictSame(sent[0].keys, ['a', 'b']);
});

t.test('a look-up is never answered by a query that was sent before it', async (t) => {
  const { lookUp, nth } = recorder();
  const early = lookUp('a');
  const first = await nth(0);
  const late = lookUp('a');
  first.resolve(new Map([['a', 'live']]));
  (await nth(1)).resolve(new Map());
  t.strictSame([await early, await late], ['live', undefined]);
});

t.test('a query that hangs or fails does not take the next one with it', async (t) => {
  const { lookUp, nth } = recorder();
  const stuck = t.rejects(lookUp('a'), /gone/);
  const first = await nth(0);
  const waiting = lookUp('b');
  const second = await nth(1);
  first.reject(new Error('gone'));
  second.resolve(new Map([['b', 2]]));
  await stuck;
  t.equal(await waiting, 2);
});
