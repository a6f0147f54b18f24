import { createPublicKey, generateKeyPairSync, type KeyObject, randomBytes } from 'node:crypto';
import type { Db, Tx } from '../../db/tables.js';
import { seal, unseal } from './crypto.js';
import type { RootKeys } from './root-keys.js';

interface Secrets {
  /** ES256, as PKCS #8 PEM: signs access tokens. */
  privateKey: string;
  /** HS256: signs private JWTs, and has no public half to publish. */
  sharedSecret: string;
}

export interface SigningKey extends Secrets {
  kid: string;
  publicKey: KeyObject;
  activatesAt: Date;
  expiresAt: Date | null;
}

/** Newest first. */
export async function readSigningKeys(db: Db, root: RootKeys, now: Date): Promise<SigningKey[]> {
  const rows = await db
    .selectFrom('signing_keys')
    .selectAll()
    .where((eb) => eb('expires_at', 'is', null).or('expires_at', '>', now))
    .orderBy('seq', 'desc')
    .execute();
  return rows.map(({ kid, sealed, activates_at, expires_at }) => {
    const json = unseal(root.encryption, `signing_keys/${kid}`, sealed).toString();
    const secrets = JSON.parse(json) as Secrets;
    // Derived, not stored: writing to the table is not enough to get a key trusted.
    const publicKey = createPublicKey(secrets.privateKey);
    return { ...secrets, kid, publicKey, activatesAt: activates_at, expiresAt: expires_at };
  });
}

export async function addSigningKey(tx: Tx, root: RootKeys, activatesAt: Date): Promise<string> {
  const kid = randomBytes(8).toString('hex');
  const { privateKey } = generateKeyPairSync('ec', {
    namedCurve: 'P-256',
    publicKeyEncoding: { type: 'spki', format: 'pem' },
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
  });
  const secrets: Secrets = { privateKey, sharedSecret: randomBytes(32).toString('hex') };
  const sealed = seal(root.encryption, `signing_keys/${kid}`, JSON.stringify(secrets));
  await tx.insertInto('signing_keys').values({ kid, sealed, activates_at: activatesAt }).execute();
  return kid;
}

/** The newest key whose time has come; the oldest, if this clock is behind them all. */
export function activeKey<Key extends SigningKey>(keys: Key[], now: Date): Key {
  const key = keys.find(({ activatesAt }) => activatesAt <= now) ?? keys.at(-1);
  if (!key) throw new Error('The database has no signing key');
  return key;
}
