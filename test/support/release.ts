import { execFileSync } from 'node:child_process';
import { newFolder } from './database.ts';

export const RELEASE = '2584526';

/** Builds version 0.1.0 from the repository's history, or takes the built checkout that RELEASE_DIR names. */
export function buildRelease(t) {
  if (process.env.RELEASE_DIR) return process.env.RELEASE_DIR;
  const folder = newFolder(t);
  const script = `git archive ${RELEASE} | tar -xC "$0" && cd "$0" && npm ci --ignore-scripts --no-audit && npx tsc`;
  execFileSync('sh', ['-c', script, folder], { stdio: 'ignore' });
  return folder;
}
