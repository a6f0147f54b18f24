import { createHmac } from 'node:crypto';
import bcrypt from 'bcryptjs';
import t from 'tap';
import { withResolvers } from '../support/client.ts';
import { inParallel, openGate, tally } from '../support/gate.ts';
import { pauseAt } from '../support/locks.ts';
import { PASSWORD, signUp } from '../support/users.ts';

const gate = await openGate(t, { PASSWORD_HASH: undefined });
const argon2 = await gate.twin({ PASSWORD_HASH: 'argon2id' });
const cheap = await openGate(t);

const hashOf = async ({ id }) =>
  (await gate.sql('select password_hash from stepgate.accounts where id = $1', [id]))[0]
    .password_hash;

t.test('a weak password is refused with the reason', async (t) => {
  for (const [password, detail] of [
    ['7-chars', /too short.*8/],
    ['😀😁😂🤣', /too short/],
    ['ab'.repeat(129), /too long.*256/],
    ['password123', /too common/],
    ['ＰＡＳＳＷＯＲＤ', /too common/],
    ['zzzzzzzzzzzzzzzzzzzzzzzzzz', /too common/],
    ['Long-Username', /same as the username/],
  ]) {
    const { body } = await gate.post('/signup', { username: 'long-username', password });
    t.match(body, { status: 422, code: 'weak_password', detail });
  }
  const stricter = await gate.twin({ PASSWORD_MIN_LENGTH: '21' });
  const { body } = await stricter.post('/signup', { username: 'u', password: PASSWORD });
  t.match(body.detail, /at least 21/);
});

for (const [name, instance] of Object.entries({ bcrypt: cheap, argon2id: argon2 })) {
  t.test(`under ${name} every byte counts, and any keyboard's form works`, async (t) => {
    const long = 'あいうえお'.repeat(5);
    for (const [password, same, different] of [
      [`${long}か`, `${long}か`, `${long}き`],
      ['only lower case', 'only lower case', 'only lower case '],
      ['before\0after', 'before\0after', 'before\0other'],
      ['caf\u00e9 au lait', 'cafe\u0301 au lait', 'cafe au lait'],
      ['😀😁'.repeat(128), '😀😁'.repeat(128), '😀😁'.repeat(127)],
    ]) {
      const { username } = (await signUp(instance, undefined, password)).credentials;
      t.equal((await instance.post('/login', { username, password: same })).outcome, '200');
      const wrong = await instance.post('/login', { username, password: different });
      t.equal(wrong.outcome, '401 invalid_credentials');
    }
  });
}

t.test('a hash of another kind or a lower cost is replaced at the next login', async (t) => {
  const user = await signUp(gate);
  t.match(await hashOf(user), /\$2b\$10\$/);
  const costlier = await gate.twin({ BCRYPT_COST: '11' });
  await costlier.post('/login', { ...user.credentials, password: 'wrong' });
  t.match(await hashOf(user), /\$2b\$10\$/, 'not by a wrong password');
  await costlier.post('/login', user.credentials);
  t.match(await hashOf(user), /\$2b\$11\$/);
  await gate.post('/login', user.credentials);
  t.match(await hashOf(user), /\$2b\$11\$/, 'a cost is never lowered');
  await argon2.post('/login', user.credentials);
  t.match(await hashOf(user), /^\$argon2id\$v=19\$m=19456,t=2,p=1\$/);
  t.equal((await gate.post('/login', user.credentials)).outcome, '200');
});

t.test(
  "another system's bcrypt hash keeps its cost, and becomes one keyed by its salt",
  async (t) => {
    const user = await signUp(gate);
    await gate.sql('update stepgate.accounts set password_hash = $1 where id = $2', [
      bcrypt.hashSync(PASSWORD, 11),
      user.id,
    ]);
    await gate.post('/login', user.credentials);
    const hash = await hashOf(user);
    t.match(hash, /^\{bcrypt-hmac-sha256\}\$2b\$11\$/);
    const inner = hash.slice(hash.indexOf('$'));
    const reduced = createHmac('sha256', bcrypt.getSalt(inner)).update(PASSWORD).digest('base64');
    t.ok(bcrypt.compareSync(reduced, inner));
  },
);

t.test('past a bounded queue the answer is 503, without waiting for the queue', async (t) => {
  const small = await cheap.twin({ HASH_THREADS: '1' });
  const { credentials } = await signUp(small);
  const pause = await pauseAt(small, 'attempts');
  const { promise: overflowed, resolve } = withResolvers();
  const logins = inParallel(65, () =>
    small.post('/login', credentials).then((answer) => (resolve(answer), answer)),
  );
  t.has(await overflowed, { outcome: '503 unavailable', headers: { 'retry-after': '1' } });
  await pause.release();
  t.strictSame(tally(await logins), { 200: 64, '503 unavailable': 1 });
});

t.test('a username ignores case, width and outer spaces, in any script', async (t) => {
  for (const [username, typed] of [
    ['Alice@Example.com', '  alice@example.COM\t'],
    ['Straße', 'STRASSE'],
    ['ΟΔΥΣΣΕΥΣ', 'οδυσσευς'],
    ["o'neil", 'O’Neil'],
    ['irem', 'İrem'],
    ['bob', 'ｂｏｂ　'],
    ['Jos\u00e9', 'jose\u0301'],
    ["x'); drop table accounts; --", "X'); DROP TABLE accounts; --"],
  ]) {
    await signUp(cheap, username);
    const login = await cheap.post('/login', { username: typed, password: PASSWORD });
    t.equal((await cheap.get('/me', login.body.access_token)).body.username, username);
    const again = await cheap.post('/signup', { username: typed, password: PASSWORD });
    t.equal(again.outcome, '409 username_taken');
  }
});

t.test('what is no username is refused by name', async (t) => {
  for (const username of ['', '  ', '\u200b', 'x'.repeat(129), 'a\0b', 'a\nb', '\ud800', 7]) {
    const { body } = await gate.post('/signup', { username, password: PASSWORD });
    t.has(body, { code: 'invalid_request', field: 'username' }, JSON.stringify(username));
  }
});
