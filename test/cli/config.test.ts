import { loadConfig } from 'stepgate';
import t from 'tap';

const SECRET = 's'.repeat(32);

t.test('with nothing set, the defaults are those of the manual', async (t) => {
  t.hasStrict(loadConfig({ PORT: '', DATABASE_URL: ' ' }), {
    host: '127.0.0.1',
    port: 3000,
    publicUrl: 'http://localhost:3000',
    databaseUrl: undefined,
    dataDir: '.stepgate',
    passwordHash: 'bcrypt',
    bcryptCost: 10,
    stepUpMaxAge: 300,
    refreshGrace: 60,
    require2fa: false,
    allowSignup: true,
    rateLimitPerMinute: 120,
    webauthnRpId: undefined,
    adminToken: undefined,
  });
});

t.test('a bad setting is refused with its name and the mend', async (t) => {
  for (const [env, message] of [
    [{ PORT: '3000x' }, /^PORT must be a whole number/],
    [{ TOTP_ISSUER: 'host:8000' }, /^TOTP_ISSUER must have no colon/],
    [{ ACCESS_TOKEN_TTL: '15m' }, /^ACCESS_TOKEN_TTL must be a number of seconds/],
    [{ PUBLIC_URL: 'example.com' }, /^PUBLIC_URL must be an http or https URL/],
    [{ DATABASE_URL: 'postgres://db/x' }, /^SECRET_KEY must be set with DATABASE_URL/],
    [{ DATABASE_URL: 'mysql://db/x', SECRET_KEY: SECRET }, /^DATABASE_URL must look like/],
    [{ SECRET_KEY: `${SECRET},short` }, /^SECRET_KEY must have 32 characters/],
    [{ ADMIN_TOKEN: 'admin' }, /^ADMIN_TOKEN must have 32 characters/],
    [{ REQUIRE_2FA: 'ture' }, /^REQUIRE_2FA must be true or false/],
    [{ PASSWORD_HASH: 'md5' }, /^PASSWORD_HASH must be one of: bcrypt, argon2id/],
    [{ PASSWORD_MIN_LENGTH: '4' }, /^PASSWORD_MIN_LENGTH must .* from 8/],
    [{ CORS_ORIGINS: '*' }, /^CORS_ORIGINS must list origins/],
    [{ CORS_ORIGINS: 'https://a.example/app' }, /^CORS_ORIGINS must list origins/],
    [{ TRUST_PROXY: 'true' }, /^TRUST_PROXY must list the addresses/],
    [{ TRUST_PROXY: '0.0.0.0/0' }, /^TRUST_PROXY must list the addresses/],
    [{ COOKIE_SAME_SITE: 'none' }, /^COOKIE_SAME_SITE=none needs an https PUBLIC_URL/],
    [{ WEBAUTHN_ORIGINS: 'http://127.0.0.1:8080' }, /must use a domain name/],
    [{ WEBAUTHN_ORIGINS: 'https://a.example', WEBAUTHN_RP_ID: 'b.example' }, /^WEBAUTHN_RP_ID/],
    [{ PORT: 'x', LOG_LEVEL: 'loud' }, /^PORT must .*\nLOG_LEVEL must/],
  ]) {
    t.throws(() => loadConfig(env), { name: 'OperatorError', message });
  }
});

t.test('a refusal does not repeat a secret', async (t) => {
  const env = { SECRET_KEY: 'hunter2', ADMIN_TOKEN: 'hunter2', DATABASE_URL: 'x://u:hunter2@h' };
  t.throws(() => loadConfig(env), { message: /^(?![^]*hunter2)[^]*ADMIN_TOKEN/ });
});

t.test('origins are written as browsers send them', async (t) => {
  const { corsOrigins } = loadConfig({
    CORS_ORIGINS: 'HTTPS://App.Example.com:443/, capacitor://localhost',
  });
  t.strictSame(corsOrigins, ['https://app.example.com', 'capacitor://localhost']);
});
