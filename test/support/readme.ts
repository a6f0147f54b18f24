import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { newFolder } from './database.ts';
import { finish, launch } from './process.ts';

/** The first block of this language in a Markdown file. */
export function codeBlock(file, language) {
  return readFileSync(file, 'utf8').split(`\`\`\`${language}\n`)[1].split('```')[0];
}

/** Runs the README's commands. A comment at the end of a line is what that line must print. */
export async function walkThrough(t, url) {
  const script = codeBlock('README.md', 'bash');
  const promised = [...script.matchAll(/\S +# (.*)/g)].map(([, line]) => `${line}\n`);
  const cwd = newFolder(t);
  const env = { URL: url, NODE_PATH: resolve('node_modules') };
  const result = await finish(launch(t, ['bash', '-eo', 'pipefail', '-c', script], env, { cwd }));
  t.equal(promised.length, 3);
  t.strictSame(result, { status: 0, stdout: promised.join(''), stderr: '' });
  t.equal(readFileSync(join(cwd, 'qr.png')).toString('latin1', 1, 4), 'PNG');
}
