import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { exportJWK, generateKeyPair } from 'jose';
import Provider from 'oidc-provider';
import { freePort } from './ports.js';

const CLIENT = { client_id: 'stepgate', client_secret: 'a-client-secret-for-tests' };

const LOGIN_PAGE = `<!doctype html><title>Acme</title><link rel="icon" href="data:,">
  <form method="post"><label>Acme account <input name="account"></label>
  <button name="choice" value="allow">Allow</button>
  <button name="choice" value="deny">Deny</button></form>`;

/**
 * Runs the `oidc-provider` package as the provider "acme", and returns Stepgate's settings for it.
 * It listens on 127.0.0.1, so it is a different site from an app on localhost. The login page is
 * this file's own, because the package's development pages load a font from the internet.
 */
export async function openOidcProvider(t, redirectUri) {
  const port = await freePort();
  const issuer = `http://127.0.0.1:${port}`;
  const { privateKey } = await generateKeyPair('RS256', { extractable: true });
  const provider = new Provider(issuer, {
    clients: [{ ...CLIENT, redirect_uris: [redirectUri] }],
    jwks: { keys: [await exportJWK(privateKey)] },
    cookies: { keys: ['a-cookie-key-for-tests'] },
    features: { devInteractions: { enabled: false } },
    claims: { email: ['email', 'email_verified'], profile: ['name'] },
    ttl: { AccessToken: 600, Grant: 600, IdToken: 3600, Interaction: 600, Session: 600 },
    findAccount: (_, sub) => ({
      accountId: sub,
      claims: () => ({ sub, name: sub, email: `${sub}@acme.example`, email_verified: true }),
    }),
  });

  provider.use(async (ctx, next) => {
    if (!ctx.path.startsWith('/interaction/')) return next();
    if (ctx.method === 'GET') return void (ctx.body = LOGIN_PAGE);
    const form = new URLSearchParams(await text(ctx.req));
    const { params } = await provider.interactionDetails(ctx.req, ctx.res);
    const result =
      form.get('choice') === 'allow'
        ? await allow(form.get('account'), params.scope)
        : { error: 'access_denied' };
    ctx.status = 303;
    ctx.redirect(await provider.interactionResult(ctx.req, ctx.res, result));
  });

  async function allow(accountId, scope) {
    const grant = new provider.Grant({ accountId, clientId: CLIENT.client_id });
    grant.addOIDCScope(scope);
    return { login: { accountId }, consent: { grantId: await grant.save() } };
  }

  const server = provider.listen(port, '127.0.0.1');
  await once(server, 'listening');
  t.teardown(() => server.close().closeAllConnections());
  const settings = {
    PROVIDERS: 'acme',
    PROVIDER_ACME_ISSUER: issuer,
    PROVIDER_ACME_CLIENT_ID: CLIENT.client_id,
    PROVIDER_ACME_CLIENT_SECRET: CLIENT.client_secret,
    PROVIDER_ACME_TRUST_EMAIL: 'true',
    PROVIDER_REDIRECT_URIS: redirectUri,
  };

  /** Returns what the provider's native SDK would give an app. */
  async function idTokenFor(sub, nonce) {
    const client = await provider.Client.find(CLIENT.client_id);
    const token = Object.assign(new provider.IdToken({ sub }, { client }), { scope: 'openid' });
    token.set('nonce', nonce);
    return token.issue({ use: 'idtoken' });
  }
  return { settings, idTokenFor };
}

/** Fills in the provider's login page. */
export async function logInAtProvider(page, account) {
  await page.getByLabel('Acme account').fill(account);
  await page.getByRole('button', { name: 'Allow' }).click();
}
