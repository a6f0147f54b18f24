import { mkdirSync, writeFileSync } from 'node:fs';
import t from 'tap';
import { dump, newFolder } from '../support/database.ts';
import { ADMIN_TOKEN, inParallel, openGate, tally } from '../support/gate.ts';
import {
  identitiesOf,
  link,
  loginAs,
  newPerson,
  signedInAs,
  startProviders,
  visit,
} from '../support/identities.ts';
import { pauseAt } from '../support/locks.ts';
import { drained, newAddress, openMailbox, withAddress } from '../support/mail.ts';
import {
  answerWithPasskey,
  answerWithRecoveryCode,
  BY_ROLE,
  logInWith,
  signUpPasskeyOnly,
} from '../support/required-factors.ts';
import {
  logIn,
  nextCode,
  ok,
  PASSWORD,
  resetTokenFor,
  signUp,
  signUpWith2fa,
} from '../support/users.ts';

const DAY = 86_400;
const { acme, other, clock, settings } = await startProviders(t);
const box = await openMailbox(t);
const gate = await openGate(t, { ...settings, ...box.settings, ...BY_ROLE }, clock);
const off = await openGate(t, { DATABASE_URL: gate.env.DATABASE_URL, ...box.settings }, clock);

const unlink = (identity, user) => gate.delete(`/identities/${identity.id}`, user.access);
const signedIn = async (user) => (await gate.get('/me', user.access)).status === 200;
const resetPassword = async (instance, user) =>
  ok(
    instance.post(
      '/password/reset',
      { new_password: PASSWORD },
      await resetTokenFor(instance, user),
    ),
  );
const identityEvents = ({ id }) =>
  gate.sql(
    `select type, data from stepgate.events where account_id = $1 and type like 'identity%' order by seq`,
    [id],
  );

t.test('a link and an unlink are listed, recorded and mailed', async (t) => {
  const user = await withAddress(gate, await signUp(gate));
  const person = newPerson(newAddress());
  const identity = await ok(link(gate, acme, person, user));
  t.hasStrict(identity, {
    issuer: acme.issuer,
    sub: person.sub,
    created_account: false,
    last_used_at: null,
  });
  t.strictSame(await ok(link(gate, acme, person, user)), identity, 'a second link changes nothing');
  t.strictSame((await ok(gate.get('/identities', user.access))).identities, [identity]);
  const viewed = await ok(gate.get(`/admin/accounts/${user.id}`, ADMIN_TOKEN));
  t.strictSame([viewed.identities, viewed.email], [[identity], user.email]);
  await box.take(user.email, /provider was linked/);

  await ok(unlink(identity, user));
  await box.take(user.email, /provider was unlinked/);
  const data = { identity_id: identity.id, provider: 'acme' };
  t.strictSame(await identityEvents(user), [
    { type: 'identity_linked', data },
    { type: 'identity_unlinked', data: { ...data, reason: 'removed' } },
  ]);
  t.not((await signedInAs(gate, acme, person)).id, user.id);
  await drained(gate);
  t.notOk(
    box.mails.some(({ rcpt }) => rcpt[0] === person.email),
    'a signup sends no notice',
  );
});

t.test('a login token cannot link, and a link token cannot log in', async (t) => {
  const user = await signUp(gate);
  const login = await visit(gate, acme, newPerson());
  const linking = await visit(gate, acme, newPerson(), user.access);
  t.equal(
    (await gate.post('/identities', login.body, login.token)).outcome,
    '403 insufficient_scope',
  );
  t.equal(
    (await gate.post('/login/provider', linking.body, linking.token)).outcome,
    '403 insufficient_scope',
  );
  t.match((await gate.post('/identities', login.body, linking.token)).body.detail, /state/);
  t.strictSame(await identitiesOf(gate, user), []);
});

t.test('a link token works once, and only while its session and credentials last', async (t) => {
  const user = await signUp(gate);
  const { token, nonce } = await visit(gate, acme, newPerson(), user.access);
  const answers = await inParallel(3, async () =>
    gate.post('/identities', { id_token: await acme.idToken({ ...newPerson(), nonce }) }, token),
  );
  t.strictSame(tally(answers), { 201: 1, '401 invalid_token': 2 });

  const change = { current_password: PASSWORD, new_password: 'fern-anvil-comet-17' };
  for (const [path, body] of [
    ['/logout', {}],
    ['/password', change],
  ]) {
    const { access } = await logIn(gate, user);
    const flow = await visit(gate, acme, newPerson(), access);
    await ok(gate.post(path, body, access));
    t.equal((await flow.send()).outcome, '401 invalid_token', path);
  }
  t.equal((await identitiesOf(gate, user)).length, 1);
});

t.test('a logout while the provider answers stops the link', async (t) => {
  const user = await signUp(gate);
  const flow = await visit(gate, acme, newPerson(), user.access);
  acme.outage = async (request) => {
    acme.outage = undefined;
    await ok(gate.post('/logout', {}, user.access));
    return acme.routes[request.path](request);
  };
  t.equal((await flow.send()).outcome, '401 invalid_token');
});

t.test("another account's identity can be neither linked nor unlinked", async (t) => {
  const [owner, stranger] = await inParallel(2, () => signUp(gate));
  const person = newPerson();
  const identity = await ok(link(gate, acme, person, owner));
  t.equal((await link(gate, acme, person, stranger)).outcome, '409 identity_taken');
  t.equal((await unlink(identity, stranger)).outcome, '404 not_found');
  t.strictSame((await ok(gate.get('/identities', stranger.access))).identities, []);
  t.equal((await signedInAs(gate, acme, person)).id, owner.id);
});

t.test('an account has at most 20 identities', async (t) => {
  const user = await signUp(gate);
  await gate.sql(
    `insert into stepgate.identities (account_id, provider, issuer, sub, created_at)
     select $1, 'acme', $2, n::text, now() from generate_series(1, 19) n`,
    [user.id, acme.issuer],
  );
  const answers = await inParallel(3, () => link(gate, acme, newPerson(), user));
  t.strictSame(tally(answers), { 201: 1, '409 limit_reached': 2 });
});

t.test('the last way to log in stays, even against parallel unlinks', async (t) => {
  const user = await signedInAs(gate, acme, newPerson());
  await ok(link(gate, other, newPerson(), user));
  const { identities } = await ok(gate.get('/identities', user.access));
  const answers = await Promise.all(identities.map((identity) => unlink(identity, user)));
  t.equal(tally(answers)[204], 1);
  const [last] = (await ok(gate.get('/identities', user.access))).identities;
  t.equal((await unlink(last, user)).outcome, '403 factor_required');
  await ok(gate.post('/password', { new_password: PASSWORD }, user.access));
  t.equal((await unlink(last, user)).outcome, '204');
});

t.test('an unlink ends the other sessions that the identity may have started', async (t) => {
  const byPassword = await signUp(gate);
  const [earlier, person, unused] = [newPerson(), newPerson(), newPerson()];
  await ok(link(gate, other, earlier, byPassword));
  const beforeLink = await signedInAs(gate, other, earlier);
  clock.advance(1);
  const identity = await ok(link(gate, acme, person, byPassword));
  const neverUsed = await ok(link(gate, acme, unused, byPassword));
  const laterByPassword = await logIn(gate, byPassword);
  const [caller, elsewhere] = await inParallel(2, () => signedInAs(gate, acme, person));

  await ok(unlink(neverUsed, caller));
  t.ok(await signedIn(elsewhere));
  await ok(unlink(identity, caller));
  t.strictSame(await Promise.all([elsewhere, caller, beforeLink, laterByPassword].map(signedIn)), [
    false,
    true,
    true,
    true,
  ]);
});

t.test("an unlink ends the caller's own session if its refresh token was copied", async (t) => {
  const person = newPerson();
  const identity = await ok(link(gate, acme, person, await signUp(gate)));
  const caller = await signedInAs(gate, acme, person);
  for (const from of ['127.0.0.1', '203.0.113.9'])
    await ok(gate.post('/refresh', { refresh_token: caller.refresh }, { from }));
  await ok(unlink(identity, caller));
  t.notOk(await signedIn(caller));
});

t.test("an unlink ends the identity's open challenge", async (t) => {
  const user = await signUpWith2fa(gate);
  const person = newPerson();
  const identity = await ok(link(gate, acme, person, user));
  const { challenge_token } = await ok(loginAs(gate, acme, person));
  await ok(unlink(identity, user));
  const answer = await gate.post(
    '/challenge/totp',
    { code: nextCode(gate, user) },
    challenge_token,
  );
  t.equal(answer.outcome, '401 invalid_token');
});

t.test('a login that read the identity before an unlink does not finish after it', async (t) => {
  const user = await signUp(gate);
  const person = newPerson();
  const identity = await ok(link(gate, acme, person, user));
  const flow = await visit(gate, acme, person);
  const pause = await pauseAt(gate, 'events');
  const unlinked = unlink(identity, user);
  await pause.reached(1);
  const login = flow.send();
  await pause.reached(2);
  await pause.release();
  t.strictSame(
    [(await unlinked).outcome, (await login).outcome],
    ['204', '401 invalid_credentials'],
  );
});

t.test(
  'a passkey-only account needs its passkey to link, to unlink and after a provider',
  async (t) => {
    const user = await signUpPasskeyOnly(gate);
    const person = newPerson();
    const identity = await ok(link(gate, acme, person, user));
    const phished = await logInWith(answerWithRecoveryCode, gate, user);
    const refusal = { code: 'insufficient_user_authentication', acr_values: 'phr' };
    t.match(
      (await gate.post('/identities/options', { provider: 'acme' }, phished.access)).body,
      refusal,
    );
    t.match((await unlink(identity, phished)).body, refusal);
    const challenge = await ok(loginAs(gate, acme, person));
    t.strictSame(challenge.methods, ['webauthn', 'recovery_code']);
    t.equal((await answerWithPasskey(gate, user, challenge)).outcome, '200');
  },
);

t.test(
  'a password reset unlinks every identity and says so, also with providers off',
  async (t) => {
    for (const instance of [gate, off]) {
      const person = newPerson(newAddress());
      const user = await signedInAs(gate, acme, person);
      await ok(link(gate, other, newPerson(), user));
      await resetPassword(instance, user);
      t.strictSame(await identitiesOf(gate, user), []);
      t.match((await box.take(person.email, /was reset/)).text, /unlinked every login provider/);
      t.equal(
        (await identityEvents(user)).filter(({ data }) => data.reason === 'password_reset').length,
        2,
      );
      t.equal((await loginAs(gate, acme, person)).outcome, '409 email_taken');
    }
  },
);

t.test(
  'only a reset that unlinked says so, even soon after another and in a template',
  async (t) => {
    const folder = newFolder(t);
    mkdirSync(`${folder}/en`);
    writeFileSync(`${folder}/en/password_reset.txt`, 'Reset\n\nOur own words.');
    const own = await openGate(t, { ...settings, ...box.settings, MAIL_TEMPLATES: folder }, clock);
    const user = await withAddress(own, await signUp(own));
    await resetPassword(own, user);
    t.equal((await box.take(user.email, /^Reset$/)).text.trim(), 'Our own words.');
    await ok(link(own, acme, newPerson(), await logIn(own, user)));
    await resetPassword(own, user);
    t.match(
      (await box.take(user.email, /^Reset$/)).text,
      /Our own words\.\s+The reset also unlinked/,
    );
  },
);

t.test('a 2FA reset unlinks the identities of the last 30 days, except the first', async (t) => {
  const resetTwoFactor = (instance, { id }) =>
    ok(instance.delete(`/admin/accounts/${id}/factors`, ADMIN_TOKEN));
  const first = newPerson(newAddress());
  const user = await signedInAs(gate, acme, first);
  await ok(link(gate, other, newPerson(), user));
  await resetTwoFactor(off, user);
  t.strictSame(await identitiesOf(gate, user), [first.sub]);
  t.match(
    (await box.take(first.email, /turned off/)).text,
    /linked to your account in the last 30 days/,
  );

  const old = newPerson();
  await ok(link(gate, other, old, await signedInAs(gate, acme, first)));
  await drained(gate);
  clock.advance(2 * DAY);
  await ok(link(gate, other, newPerson(), await signedInAs(gate, acme, first)));
  await drained(gate);
  clock.advance(29 * DAY);
  await resetTwoFactor(gate, user);
  t.strictSame(await identitiesOf(gate, user), [first.sub, old.sub].sort());
});

t.test('deleting an account erases its identities, and frees them', async (t) => {
  const person = { ...newPerson(), name: 'Erasable Person' };
  const user = await signedInAs(gate, acme, person);
  await ok(gate.delete('/me', user.access));
  t.notMatch(await dump(gate.env.DATABASE_URL), new RegExp(`${person.sub}|${person.name}`));
  t.not((await signedInAs(gate, acme, person)).id, user.id);
});

t.test('without PROVIDERS the list is empty, and the other routes name the setting', async (t) => {
  const user = await signUp(off);
  t.strictSame((await off.get('/providers')).body, { providers: [] });
  for (const path of [
    '/login/provider/options',
    '/login/provider',
    '/identities/options',
    '/identities',
  ])
    t.match(
      (await off.post(path, {}, user.access)).body,
      { status: 404, detail: /PROVIDERS/ },
      path,
    );
  t.equal((await off.get('/identities', user.access)).outcome, '404 not_found');
});
