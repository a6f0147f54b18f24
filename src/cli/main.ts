#!/usr/bin/env node
import { existsSync } from 'node:fs';
import { OperatorError } from '../config/operator-error.js';
import { Problem } from '../sdk/protocol/problems.js';
import { VERSION } from '../config/version.js';
import { type Command, UsageError } from './command.js';

const HELP = `Usage: stepgate COMMAND

  serve               Migrate the database and serve the API
  migrate             Migrate the database and exit
  import FILE         Add accounts from CSV or JSON Lines; - is standard input
    --dry-run           Check every row and change nothing
    --skip-invalid      Import the good rows although others are bad
    --encoding NAME     For a file in a code page, such as windows-1252 or shift_jis
  export [FILE]       Write accounts and factors as JSON Lines, for import
  keys list           Show the signing keys
  keys rotate         Publish a new signing key, which signs after 10 minutes
  keys revoke KID     Stop trusting a signing key at once
  --help, --version

Settings are environment variables, also read from .env in this folder.
Without DATABASE_URL, data is kept in DATA_DIR (.stepgate).`;

// Each is loaded when it is called, so that a server holds none of the others in memory.
const COMMANDS = new Map<string, () => Promise<{ run: Command }>>([
  ['serve', () => import('./serve.js')],
  ['migrate', () => import('./migrate.js')],
  ['import', () => import('./import.js')],
  ['export', () => import('./export.js')],
  ['keys', () => import('./keys.js')],
]);

async function main(args: string[]): Promise<void> {
  const [name, ...rest] = args;
  if (name === 'help' || args.includes('--help') || args.includes('-h')) {
    console.log(HELP);
  } else if (name === '--version' || name === '-v') {
    console.log(VERSION);
  } else {
    const load = COMMANDS.get(name ?? '');
    if (!load) throw new UsageError(name ? `There is no command "${name}".` : 'Name a command.');
    if (existsSync('.env')) process.loadEnvFile('.env');
    await (await load()).run(rest);
  }
}

try {
  await main(process.argv.slice(2));
} catch (error) {
  const misused = error instanceof UsageError;
  const expected = error instanceof OperatorError || error instanceof Problem;
  console.error(misused ? `${error.message}\n\n${HELP}` : expected ? error.message : error);
  process.exitCode = misused ? 2 : 1;
}
