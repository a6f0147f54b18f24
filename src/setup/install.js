import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { STATE_FOLDER } from './lock.js';
import { run, SetupError, statusOf } from './run.js';

/** npm writes this list of what it has installed at the end of an install. */
const INSTALLED = 'node_modules/.package-lock.json';
/** This file exists during an install, and after one that did not finish. */
const UNFINISHED = join(STATE_FOLDER, 'unfinished-install');
/** Inside an npm script, this starts npm without a shell, which npm.cmd would need on Windows. */
const NPM = /npm-cli\.js$/.test(process.env.npm_execpath)
  ? [process.execPath, process.env.npm_execpath]
  : ['npm'];
const FLAGS = ['--ignore-scripts', '--no-audit', '--no-fund'];

/** The packages that the server and the bank example need. Installed development tools are kept. */
export const packages = {
  isCurrent: () => isInstalled({ dev: false }),
  run: () => install({ dev: hasTools() }),
};

/** All packages, with the development tools. */
export const tools = {
  isCurrent: () => isInstalled({ dev: true }),
  run: () => install({ dev: true }),
};

/** Compares node_modules with the lock file. `npm ls` does the same, but takes seconds. */
function isInstalled({ dev }) {
  if (existsSync(UNFINISHED) || !existsSync(INSTALLED)) return false;
  const installed = packagesIn(INSTALLED);
  return Object.entries(packagesIn('package-lock.json')).every(([path, locked]) => {
    if (!path.includes('node_modules/') || locked.link || (locked.dev && !dev)) return true;
    // An optional package may be for another platform.
    if (!installed[path]) return locked.optional || locked.devOptional;
    return installed[path].version === locked.version && existsSync(join(path, 'package.json'));
  });
}

function hasTools() {
  const locked = Object.entries(packagesIn('package-lock.json'));
  return locked.some(([path, { dev }]) => dev && existsSync(path));
}

function packagesIn(lockFile) {
  try {
    return JSON.parse(readFileSync(lockFile, 'utf8')).packages;
  } catch (error) {
    // A damaged list of installed packages only means that they must be installed again.
    if (lockFile === INSTALLED) return {};
    throw new SetupError(`Cannot read ${lockFile}: ${error.message}`);
  }
}

async function install({ dev }) {
  // `npm ci` empties node_modules, which a running server may be using. So if only the tools are
  // missing, they are added to what is there.
  const command = packages.isCurrent() ? ['install', '--no-save'] : ['ci'];
  const args = [...command, dev ? '--include=dev' : '--omit=dev', ...FLAGS];
  writeFileSync(UNFINISHED, '');
  console.error(`Installing the packages${dev ? ' and the development tools' : ''}.`);
  // The first try trusts npm's cache. It fails if a cached list of versions is older than the lock
  // file, so its errors are not shown.
  const cached = await statusOf([...NPM, ...args, '--prefer-offline', '--loglevel=silent']);
  if (cached !== 0) await run(`npm ${command[0]}`, [...NPM, ...args, '--loglevel=error']);
  rmSync(UNFINISHED);
}
