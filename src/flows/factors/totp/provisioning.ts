import QRCode from 'qrcode';

/**
 * The Key URI that authenticator apps scan. SHA-1, 6 digits and 30 seconds are its defaults.
 * Built here because otplib leaves a username's colon unescaped.
 */
export function otpauthUri(issuer: string, username: string, secret: string): string {
  const name = encodeURIComponent(issuer);
  return `otpauth://totp/${name}:${encodeURIComponent(username)}?secret=${secret}&issuer=${name}`;
}

/**
 * Most rows of pixels repeat the row above, which suits PNG's filter 2 (Up). By default, pngjs tries
 * all five filters on each row, and the image takes three times as long.
 */
const PNG_OPTIONS = { filterType: 2, deflateStrategy: 0, deflateLevel: 4 };

/** The image has its own white margin, so that it can be scanned on a dark page. */
export function qrCodePng(uri: string): Promise<Buffer> {
  return QRCode.toBuffer(uri, {
    margin: 4,
    scale: 6,
    color: { light: '#ffffffff' },
    rendererOpts: PNG_OPTIONS,
  });
}
