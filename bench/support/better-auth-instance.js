// Better Auth with its default settings, except for the rate limit, the password hash and the pool.
import { betterAuth } from 'better-auth';
import { getMigrations } from 'better-auth/db/migration';
import { twoFactor } from 'better-auth/plugins/two-factor';
import pg from 'pg';

const {
  DATABASE_URL,
  HASH,
  ADMIN,
  COOKIE_CACHE,
  BETTER_AUTH_SECRET = 'f3b1c9a7e5d2408cb6a1d7e9c3f5082a4b6d8e0f',
} = process.env;
const argon2 = HASH === 'argon2id' && (await import('@node-rs/argon2'));

const options = {
  baseURL: 'http://localhost',
  secret: BETTER_AUTH_SECRET,
  // Connections stay open while the other side has its turn, as Stepgate's do.
  database: new pg.Pool({ connectionString: DATABASE_URL, idleTimeoutMillis: 180_000 }),
  emailAndPassword: {
    enabled: true,
    ...(argon2 && {
      password: {
        hash: (password) =>
          argon2.hash(password, { memoryCost: 19456, timeCost: 2, parallelism: 1 }),
        verify: ({ hash, password }) => argon2.verify(hash, password),
      },
    }),
  },
  ...(COOKIE_CACHE && { session: { cookieCache: { enabled: true, maxAge: 3600 } } }),
  plugins: [twoFactor(), ...(ADMIN ? [(await import('better-auth/plugins/admin')).admin()] : [])],
  rateLimit: { enabled: false },
  telemetry: { enabled: false },
};

await (await getMigrations(options)).runMigrations();
export const auth = betterAuth(options);
