import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { newFolder } from './database.ts';
import { finish, launch } from './process.ts';

/** A tiny project with a copy of src/setup. It finds esbuild in the folder above it. */
export function newProject(t, files) {
  const parent = newFolder(t);
  mkdirSync(join(parent, 'node_modules'));
  symlinkSync(resolve('node_modules/esbuild'), join(parent, 'node_modules/esbuild'));
  const cwd = join(parent, 'project');
  cpSync('src/setup', join(cwd, 'src/setup'), { recursive: true });

  const path = (name) => join(cwd, name);
  const read = (name) => readFileSync(path(name), 'utf8');
  function write(name, text) {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), text);
  }
  for (const [name, text] of Object.entries(files)) write(name, text);

  const start = (steps, env = {}, options = {}) =>
    launch(t, [process.execPath, 'src/setup/main.js', ...steps.split(' ')], env, {
      cwd,
      ...options,
    });
  return { cwd, path, read, write, start, setUp: (steps, env) => finish(start(steps, env)) };
}
