import { timingSafeEqual } from 'node:crypto';

/**
 * Compares in constant time, and always compares the secret's length in bytes. Hashing both values
 * first would slow every request that carries a secret.
 */
export function isSecret(text: string, secret: Buffer): boolean {
  const sent = Buffer.from(text);
  const fits = sent.length === secret.length;
  return timingSafeEqual(fits ? sent : secret, secret) && fits;
}
