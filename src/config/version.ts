import { createRequire } from 'node:module';

export const VERSION = (
  createRequire(import.meta.url)('stepgate/package.json') as { version: string }
).version;
