import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import bcrypt from 'bcryptjs';
import { dump, newFolder } from './database.ts';
import { ADMIN_TOKEN } from './gate.ts';
import { stepgate } from './process.ts';
import { ok, PASSWORD } from './users.ts';

export const HEADER = 'username,password,two_factor_secret,two_factor_enabled';
export const HASH = bcrypt.hashSync(PASSWORD, 4);
/** 80 bits, as the Spring recipe stores. */
export const SECRET = 'JBSWY3DPEHPK3PXP';

export function runImport(t, env, content, ...flags) {
  const file = join(newFolder(t), 'accounts');
  writeFileSync(file, Array.isArray(content) ? content.join('\n') : content);
  return stepgate(t, ['import', file, ...flags], env);
}

export const person = (username, secret, password = PASSWORD) => ({
  credentials: { username, password },
  secret,
});

/** The account as the operator sees it. */
export async function accountNamed(gate, username) {
  return (
    await ok(gate.get(`/admin/accounts?username=${encodeURIComponent(username)}`, ADMIN_TOKEN))
  ).accounts[0];
}

/** A dry run changes nothing, the import succeeds, and a repeat finds all of it there. */
export async function importOnce(t, gate, args, env) {
  const run = (...more) => stepgate(t, ['import', ...args, ...more], { ...gate.env, ...env });
  const before = await dump(gate.env.DATABASE_URL);
  t.match(await run('--dry-run'), { status: 0, stdout: /^Would import/ });
  t.equal(await dump(gate.env.DATABASE_URL), before);
  const result = await run();
  const after = await dump(gate.env.DATABASE_URL);
  t.match(await run(), {
    status: 0,
    stdout: `Imported: 0, of which with 2FA: 0. Already there: ${/\d+/.exec(result.stdout)}.`,
  });
  t.equal(await dump(gate.env.DATABASE_URL), after);
  return result;
}
