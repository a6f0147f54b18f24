import express from 'express';
import { auth } from 'express-oauth2-jwt-bearer';
import { decodeProtectedHeader } from 'jose/decode/protected_header';
import * as oauth from 'oauth4webapi';
import t from 'tap';
import { TOKEN_KINDS } from '#src/core/tokens/kinds.js';
import { openGate } from '../support/gate.ts';
import { openGuarded, served } from '../support/guarded.ts';
import { listen } from '../support/listen.ts';
import { askForCode, openMailbox, withAddress } from '../support/mail.ts';
import { ORIGIN } from '../support/passkey.ts';
import { freePort } from '../support/ports.js';
import { stepgate } from '../support/process.ts';
import { providerSettings, startProvider } from '../support/provider.ts';
import {
  challengeFor,
  ok,
  PASSWORD,
  resetTokenFor,
  signUpWith2fa,
  stepUp,
} from '../support/users.ts';

const INSECURE = { [oauth.allowInsecureRequests]: true };

/** Each is given only the issuer and the audience, and says whether it accepts a token. */
async function verifiers(t, issuer) {
  const app = express()
    .set('env', 'test')
    .use(auth({ issuerBaseURL: issuer, audience: 'stepgate' }), (_, response) => response.json({}));
  const api = await served(t, app.listen(0, '127.0.0.1'));
  const byOauth4webapi = (algorithm) => async (token) => {
    const url = new URL(issuer);
    const server = await oauth.processDiscoveryResponse(
      url,
      await oauth.discoveryRequest(url, { algorithm, ...INSECURE }),
    );
    const request = new Request(issuer, { headers: { authorization: `Bearer ${token}` } });
    return oauth.validateJwtAccessToken(server, request, 'stepgate', INSECURE).then(
      () => true,
      () => false,
    );
  };
  const all = [
    async (token) => (await api.get('/', token)).status === 200,
    byOauth4webapi('oidc'),
    byOauth4webapi('oauth2'),
  ];
  return (token) => Promise.all(all.map((accepts) => accepts(token)));
}

for (const [algorithm, path] of [
  ['ES256', ''],
  ['RS256', '/auth'],
]) {
  t.test(`other verifiers find the ${algorithm} key, and refuse every private JWT`, async (t) => {
    const PORT = await freePort();
    const [PUBLIC_URL, box] = [`http://localhost:${PORT}${path}`, await openMailbox(t)];
    const first = await openGate(t, {
      PUBLIC_URL,
      ...box.settings,
      WEBAUTHN_ORIGINS: ORIGIN,
      PASSKEY_LOGIN: 'true',
    });
    t.equal((await stepgate(t, ['keys', 'rotate', '--algorithm', 'HS256'], first.env)).status, 2);
    await stepgate(t, ['keys', 'rotate', '--algorithm', algorithm], first.env);
    // Later rotations keep the algorithm, and so does the key that replaces a revoked one.
    const kids = (await stepgate(t, ['keys', 'rotate'], first.env)).stdout.match(/^\w+/gm);
    for (const kid of kids.slice(1)) await stepgate(t, ['keys', 'revoke', kid], first.env);
    first.clock.advance(60);
    const gate = await first.twin();
    await listen(t, gate.app, PORT);

    const accepts = await verifiers(t, PUBLIC_URL);
    const user = await signUpWith2fa(gate);
    t.equal(decodeProtectedHeader(user.access).alg, algorithm);
    t.strictSame(await accepts(user.access), [true, true, true]);
    t.equal(
      (
        await (
          await openGuarded(t, 'fetch', { ...gate, url: PUBLIC_URL })
        ).get('/user', user.access)
      ).outcome,
      '200',
    );
    t.notMatch(JSON.stringify(await ok(gate.get('/.well-known/jwks.json'))), '"d"');

    const { email } = await withAddress(gate, user);
    const mailed = await askForCode({ gate, box }, '/password/forgot', { email });
    const strict = await gate.twin({
      REQUIRE_2FA: 'true',
      ...providerSettings(await startProvider(t)),
    });
    const choice = { provider: 'acme' };
    const tokens = {
      challenge: await challengeFor(gate, user),
      reset_challenge: (await ok(mailed.send())).challenge_token,
      verification: mailed.token,
      login: (await ok(gate.post('/login/webauthn/options'))).login_token,
      provider_login: (await ok(strict.post('/login/provider/options', choice))).login_token,
      link: (await ok(strict.post('/identities/options', choice, user.access))).link_token,
      enrollment: (await ok(strict.post('/signup', { username: 'e', password: PASSWORD })))
        .enrollment_token,
      action: (await stepUp(gate, user, { action: 'pay' })).action_token,
      reset: await resetTokenFor(gate, user),
    };
    for (const kind of Object.keys(TOKEN_KINDS).filter((kind) => kind !== 'access')) {
      t.equal(decodeProtectedHeader(tokens[kind]).typ, TOKEN_KINDS[kind].typ);
      t.strictSame(await accepts(tokens[kind]), [false, false, false], kind);
    }
  });
}
