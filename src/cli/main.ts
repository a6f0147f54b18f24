#!/usr/bin/env node
import { existsSync } from 'node:fs';
import { loadConfig } from '../config/config.js';
import { OperatorError } from '../operator-error.js';
import { serve } from './serve.js';

try {
  if (existsSync('.env')) process.loadEnvFile('.env');
  await serve(loadConfig());
} catch (error) {
  console.error(error instanceof OperatorError ? error.message : error);
  process.exitCode = 1;
}
