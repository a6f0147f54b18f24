#!/usr/bin/env node
import { existsSync } from 'node:fs';
import { runCli } from './run.js';

process.exitCode = await runCli(process.argv.slice(2), {
  settings() {
    if (existsSync('.env')) process.loadEnvFile('.env');
    return process.env;
  },
  stdin: () => process.stdin,
  stdout: process.stdout,
  console,
});
