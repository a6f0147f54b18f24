import { readFileSync } from 'node:fs';
import { TextDecoder } from 'node:util';

/** The Unicode encoding that the first bytes of a file show, if they show one. */
export function markedEncoding(start: Buffer): 'utf-8' | 'utf-16le' | 'utf-16be' | undefined {
  const mark = start.toString('hex', 0, 4);
  if (mark.startsWith('efbbbf')) return 'utf-8';
  // Without a byte-order mark, UTF-16 shows in the zero half of each ASCII character.
  if (/^(fffe|..00..00)/.test(mark)) return 'utf-16le';
  if (/^(feff|00..00..)/.test(mark)) return 'utf-16be';
  return undefined;
}

/** A small file as any editor or shell saves it. A byte that does not fit becomes U+FFFD. */
export function readTextFile(path: string): string {
  return decodeText(readFileSync(path));
}

export function decodeText(bytes: Buffer): string {
  const text = new TextDecoder(markedEncoding(bytes) ?? 'utf-8').decode(bytes);
  return text.replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n');
}
