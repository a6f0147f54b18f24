import { decodeJwt } from 'jose';
import t from 'tap';
import { atDistance } from '../support/distance.js';
import { newDatabase } from '../support/database.ts';
import { ADMIN_TOKEN, inParallel, openGate, tally } from '../support/gate.ts';
import { pauseWith } from '../support/locks.ts';
import { askForCode, newAddress, openMailGate, withAddress } from '../support/mail.ts';
import { needsServer } from '../support/needs.ts';
import { nextCode, ok, PASSWORD, resetTokenFor, signUp, signUpWith2fa } from '../support/users.ts';

const mail = await openMailGate(t, { LOGIN_BY_EMAIL: 'true' });
const { gate } = mail;
const STRANGER = { from: '203.0.113.9' };
const [REFUSED, WAIT] = ['401 invalid_credentials', '429 too_many_attempts'];

const newUser = async (email) => withAddress(gate, await signUp(gate), email);
const logIn = (username, password = PASSWORD, options = STRANGER) =>
  gate.post('/login', { username, password }, options);
const whoIs = async (name) => decodeJwt((await ok(logIn(name))).access_token).sub;
const create = (username) =>
  ok(gate.post('/admin/accounts', { username, password: PASSWORD }, ADMIN_TOKEN));
const reset = async (user) =>
  ok(gate.post('/password/reset', { new_password: PASSWORD }, await resetTokenFor(gate, user)));
const unlock = ({ id }) => ok(gate.delete(`/admin/accounts/${id}/lock`, ADMIN_TOKEN));
const useUpGuesses = (name) => inParallel(10, () => logIn(name, 'wrong'));

t.test('the verified email address logs in, in any spelling and at any length', async (t) => {
  const long = `${'a'.repeat(64)}@${'b'.repeat(60)}.${'c'.repeat(60)}.example`;
  for (const [stored, ...typed] of [
    ['Ann@example.com', ' ann@EXAMPLE.com '],
    ['jörg@bücher.example', 'JÖRG@Bücher.example', 'jörg@xn--bcher-kva.example'],
    ['weiß@example.com', 'Weiß@example.com'],
    [long, long],
  ]) {
    const user = await newUser(stored);
    for (const name of [...typed, user.credentials.username]) t.equal(await whoIs(name), user.id);
  }
  t.equal((await logIn('weiss@example.com')).outcome, REFUSED, 'that is another mailbox');
  t.equal((await logIn(`z${long.slice(1)}`)).outcome, REFUSED);
  t.equal((await logIn('a'.repeat(129))).outcome, '400 invalid_request');
});

t.test('without the setting, an email address is only a username', async (t) => {
  const off = await gate.twin({ LOGIN_BY_EMAIL: 'false' });
  const { email: username } = await newUser();
  t.equal((await off.post('/login', { username, password: PASSWORD })).outcome, REFUSED);
  await t.resolves(signUp(off, newAddress()));
});

t.test("an existing username wins, and the mailbox's owner cannot clear its count", async (t) => {
  const email = newAddress();
  const [named, owner] = [await create(email), await newUser(email)];
  t.equal(await whoIs(email), named.id);
  await useUpGuesses(email);
  await reset(owner);
  t.equal((await logIn(email)).outcome, WAIT);
});

t.test('a name that a user chooses has @ only if it is their own email address', async (t) => {
  const user = await newUser('sam@maıl.example');
  const rename = (username, { access } = user) => gate.patch('/me', { username }, access);
  const refused = { status: 400, body: { field: 'username', detail: /must not contain @/ } };
  for (const username of ['a@example.com', 'a＠example.com', 'a﹫example.com', '@a']) {
    t.match(await gate.post('/signup', { username, password: PASSWORD }), refused, username);
    t.match(await rename(username), refused, username);
  }
  t.match(await rename('sam@maıl.example'), refused, 'as a username it is sam@mail.example');

  const honest = await newUser();
  t.equal((await rename(honest.email.toUpperCase(), honest)).outcome, '200');
  await create('old@example.com');
  const { access_token: access } = await ok(logIn('old@example.com'));
  t.equal((await rename('Old@example.com', { access })).outcome, '200', 'the same name as before');
});

t.test("a signup with a lookalike email address does not take its owner's logins", async (t) => {
  const owner = await newUser('strasse@example.com');
  const signup = { email: 'straße@example.com', password: PASSWORD };
  const { access_token } = await ok((await askForCode(mail, '/signup/email', signup)).send());
  t.equal(await whoIs(owner.email), owner.id);
  t.equal(await whoIs(signup.email), decodeJwt(access_token).sub);
});

t.test('each name has its own count, which an unlock and a reset clear', async (t) => {
  for (const [clear, email] of [
    [unlock, newAddress()],
    [reset, 'groß@bücher.example'],
  ]) {
    const user = await newUser(email);
    await useUpGuesses(email);
    t.equal((await logIn(email)).outcome, WAIT);
    t.equal((await logIn(user.credentials.username)).outcome, '200');
    t.equal((await logIn(email, PASSWORD, {})).outcome, '200', "from the owner's network");
    await clear(user);
    t.equal((await logIn(email, PASSWORD, { from: '198.51.100.1' })).outcome, '200', clear.name);
  }
});

t.test(
  'an unlock locks the two counts in the same order as a login, so they cannot deadlock',
  needsServer('holds a lock while another connection works'),
  async (t) => {
    const usernamesOnly = await gate.twin({ LOGIN_BY_EMAIL: 'false' });
    const subjects = async () =>
      (await gate.sql('select subject from stepgate.attempts')).map(({ subject }) => subject);
    const lockRow = 'select from stepgate.attempts where subject = $1 for update nowait';

    const user = await newUser();
    await gate.sql('delete from stepgate.attempts');
    await usernamesOnly.post('/login', { username: user.email, password: 'wrong' }, STRANGER);
    const [asUsername] = await subjects();
    await logIn(user.email, 'wrong');
    const asEmail = (await subjects()).find((subject) => subject !== asUsername);

    const login = await pauseWith(gate, lockRow, [asUsername]);
    const unlocking = unlock(user);
    await login.reached();
    await t.resolveMatch(login.client.query(lockRow, [asEmail]), { rowCount: 1 });
    await login.release();
    await unlocking;
  },
);

t.test('another spelling gets no more guesses, whether or not there is an account', async (t) => {
  await newUser('known@bücher.example');
  for (const name of ['known', 'unknown']) {
    const answers = await inParallel(12, () => logIn(`${name}@bücher.example`, 'wrong'));
    t.strictSame(tally(answers), { [REFUSED]: 10, [WAIT]: 2 }, name);
    for (const spelling of ['@xn--bcher-kva.example', '＠bücher.example'])
      t.equal((await logIn(name + spelling, 'wrong')).outcome, WAIT, name + spelling);
  }
});

t.test('correct logins by email address use up no count', async (t) => {
  const { email } = await withAddress(gate, await signUpWith2fa(gate));
  for (const options of [STRANGER, {}]) {
    for (let round = 0; round < 3; round++)
      t.strictSame(tally(await inParallel(4, () => logIn(email, PASSWORD, options))), { 200: 4 });
  }
});

t.test(
  'a known and an unknown email address get the same answer for the same work',
  needsServer('counts the round trips of a direct connection'),
  async (t) => {
    const link = await atDistance(await newDatabase(t), 1);
    t.teardown(link.close);
    const settings = { DATABASE_URL: link.url, DATABASE_POOL_SIZE: '1', LOGIN_BY_EMAIL: 'true' };
    const far = await openGate(t, settings);
    const user = await withAddress(far, await signUpWith2fa(far));
    // The least of a few, since the timer that sweeps may come in between.
    async function measure(request) {
      const waits = [];
      let answer;
      for (let n = 0; n < 3; n++) {
        const before = link.waits;
        answer = await request();
        waits.push(link.waits - before);
      }
      const { status, body, headers } = answer;
      return { waits: Math.min(...waits), status, body, headers: Object.keys(headers) };
    }
    const guess = (username) => () => far.post('/login', { username, password: 'no' }, STRANGER);
    const known = await measure(guess(user.email));
    t.equal(known.status, 401);
    t.strictSame(await measure(guess(newAddress())), known);

    const twoSteps = await measure(async () => {
      const login = await ok(far.post('/login', { username: user.email, password: PASSWORD }));
      return far.post('/challenge/totp', { code: nextCode(far, user) }, login.challenge_token);
    });
    t.has(twoSteps, { status: 200, waits: 6 }, 'as many round trips as with a username');
  },
);
