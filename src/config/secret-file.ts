import type { Env } from './config.js';
import { readTextFile } from './encoding.js';
import { OperatorError } from './operator-error.js';

/** A secret is given in `NAME`, or in the file that `NAME_FILE` names, as Docker passes secrets. */
export function readSecret(env: Env, name: string): string | undefined {
  const [value, path] = [env[name]?.trim(), env[`${name}_FILE`]?.trim()];
  if (!path) return value;
  if (value) throw new OperatorError(`${name} and ${name}_FILE are both set. Keep one.`);

  let text: string;
  try {
    text = readTextFile(path).trim();
  } catch (error) {
    // The message would quote the path, which may be the secret itself by mistake.
    const { code = '' } = error as NodeJS.ErrnoException;
    throw new OperatorError(`${name}_FILE must name a file that can be read (${code}).`);
  }
  if (/^[^\n\uFFFD]+$/.test(text)) return text;
  throw new OperatorError(`${name}_FILE must name a file that holds one line of text.`);
}
