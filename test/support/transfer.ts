import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import bcrypt from 'bcryptjs';
import { newFolder } from './database.ts';
import { stepgate } from './process.ts';
import { PASSWORD } from './users.ts';

export const HEADER = 'username,password,two_factor_secret,two_factor_enabled';
export const HASH = bcrypt.hashSync(PASSWORD, 4);
/** 80 bits, as the Spring recipe stores. */
export const SECRET = 'JBSWY3DPEHPK3PXP';

export function runImport(t, env, content, ...flags) {
  const file = join(newFolder(t), 'accounts');
  writeFileSync(file, Array.isArray(content) ? content.join('\n') : content);
  return stepgate(t, ['import', file, ...flags], env);
}
