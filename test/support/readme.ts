import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { newFolder } from './database.ts';
import { finish, launch } from './process.ts';

/** The first block of this language in a Markdown file, or the first after a heading. */
export function codeBlock(file, language, heading = '# ') {
  const text = readFileSync(file, 'utf8');
  return text.slice(text.indexOf(heading)).split(`\`\`\`${language}\n`)[1].split('```')[0];
}

/** Runs a page's commands. A comment at the end of a line is what that line must print. */
export async function runCommands(t, page, url, cwd, count) {
  const script = codeBlock(page, 'bash');
  const promised = [...script.matchAll(/\S +# (.*)/g)].map(([, line]) => `${line}\n`);
  const env = { URL: url, NODE_PATH: resolve('node_modules') };
  const result = await finish(launch(t, ['bash', '-eo', 'pipefail', '-c', script], env, { cwd }));
  t.equal(promised.length, count);
  t.strictSame(result, { status: 0, stdout: promised.join(''), stderr: '' });
}

export async function walkThrough(t, url) {
  const cwd = newFolder(t);
  await runCommands(t, 'README.md', url, cwd, 3);
  t.equal(readFileSync(join(cwd, 'qr.png')).toString('latin1', 1, 4), 'PNG');
}
