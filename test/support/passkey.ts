import {
  createHash,
  createPrivateKey,
  createPublicKey,
  generateKeyPairSync,
  randomBytes,
  sign,
} from 'node:crypto';
import { isoCBOR } from '@simplewebauthn/server/helpers';
import { ok } from './users.ts';

export const ORIGIN = 'https://app.example.com';

/** Flags of the authenticator data, for `more`. */
export const VERIFIED = 0x04;
export const SYNCABLE = 0x08;
export const SYNCED = 0x10;

const sha256 = (data) => createHash('sha256').update(data).digest();
const text = (bytes) => Buffer.from(bytes).toString('base64url');

/** An authenticator in software, which unlike a browser's can be told to misbehave. */
export function newPasskey(id = randomBytes(16), pem) {
  const privateKey = pem
    ? createPrivateKey(pem)
    : generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey;
  const publicKey = createPublicKey(privateKey);
  let count = 0;

  function parts(type, challenge, flags, changes) {
    const {
      rpId = 'app.example.com',
      counter = ++count,
      present = 1,
      more = 0,
      ...client
    } = changes;
    const data = Buffer.concat([sha256(rpId), Buffer.of(flags | present | more)], 37);
    data.writeUInt32BE(counter, 33);
    return [data, Buffer.from(JSON.stringify({ type, challenge, origin: ORIGIN, ...client }))];
  }
  const wrap = (client, response) => ({
    id: text(id),
    rawId: text(id),
    type: 'public-key',
    clientExtensionResults: {},
    response: { clientDataJSON: text(client), ...response },
  });

  return {
    pem: privateKey.export({ type: 'pkcs8', format: 'pem' }),
    create({ challenge }, { alg = -7, fmt = 'none', attStmt = new Map(), ...changes } = {}) {
      const [head, client] = parts('webauthn.create', challenge, 0x40, changes);
      const { x, y } = publicKey.export({ format: 'jwk' });
      const point = (value) => new Uint8Array(Buffer.from(value, 'base64url'));
      const cose = new Map([
        [1, 2],
        [3, alg],
        [-1, 1],
        [-2, point(x)],
        [-3, point(y)],
      ]);
      const length = Buffer.of(id.length >> 8, id.length & 255);
      const authData = new Uint8Array(
        Buffer.concat([head, Buffer.alloc(16), length, id, isoCBOR.encode(cose)]),
      );
      const attestation = isoCBOR.encode(new Map(Object.entries({ fmt, attStmt, authData })));
      return wrap(client, { attestationObject: text(attestation), transports: ['usb'] });
    },
    get({ challenge }, { userHandle, ...changes } = {}) {
      const [data, client] = parts('webauthn.get', challenge, 0, changes);
      const signature = sign('sha256', Buffer.concat([data, sha256(client)]), privateKey);
      return wrap(client, {
        authenticatorData: text(data),
        signature: text(signature),
        userHandle: userHandle && text(userHandle),
      });
    },
  };
}

export async function addPasskey(gate, user, changes) {
  const passkey = newPasskey();
  const { id, options } = await ok(gate.post('/factors/webauthn', {}, user.access));
  const credential = passkey.create(options, changes);
  const body = await ok(gate.post(`/factors/${id}/confirm`, { credential }, user.access));
  const { access_token: access = user.access, recovery_codes: recoveryCodes } = body;
  return { recoveryCodes, ...user, access, passkey, passkeyId: id, credentialId: credential.id };
}
