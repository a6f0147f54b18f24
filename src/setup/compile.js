import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { STATE_FOLDER } from './lock.js';
import { run, SetupError } from './run.js';

const SOURCE_FOLDERS = ['src', 'migrations', 'openapi'];
/** The output also depends on these: the compilers' options and versions. */
const SETTINGS = ['tsconfig.json', 'package-lock.json', 'src/setup/compile.js'];
const OUTPUT_SUFFIX = /\.(js|js\.map|d\.ts)$/;

/** The JavaScript in dist/. The types are not checked. */
export const code = compileStep('code', '.js', transpile);

/** The type declarations in dist/. The types are not checked. */
export const types = compileStep('types', '.d.ts', () =>
  run('tsc', [
    process.execPath,
    'node_modules/typescript/bin/tsc',
    '--noCheck',
    '--emitDeclarationOnly',
  ]),
);

/**
 * A finished step records the size and time of each file that it read or wrote. It is current until
 * one of them changes, so it also notices output that another compiler has replaced.
 */
function compileStep(name, suffix, compile) {
  const record = join(STATE_FOLDER, name);
  const describeInput = () => describe([...SETTINGS, ...sources()]);
  const describeOutput = () => describe(outputs().filter((file) => file.endsWith(suffix)));
  return {
    isCurrent: () =>
      existsSync(record) && readFileSync(record, 'utf8') === describeInput() + describeOutput(),
    async run() {
      // Described first, so that a source that is saved during this run is compiled by the next.
      const input = describeInput();
      // `npm run build` would trust this file, and keep output that this step has changed.
      rmSync('dist/tsconfig.tsbuildinfo', { force: true });
      removeOutputsWithoutSource();
      await compile();
      writeFileSync(record, input + describeOutput());
    },
  };
}

async function transpile() {
  const { build } = await import('esbuild');
  const { outputFiles } = await build({
    entryPoints: sources(),
    outbase: '.',
    outdir: 'dist',
    format: 'esm',
    target: 'es2023',
    sourcemap: true,
    sourcesContent: false,
    write: false,
  }).catch((error) => {
    // esbuild has printed each error with its source line.
    throw error.errors ? new SetupError('The source does not compile.') : error;
  });
  for (const { path, contents } of outputFiles) {
    // An unchanged file is left alone, because a running server or test may be reading it.
    if (existsSync(path) && readFileSync(path).equals(contents)) continue;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, contents);
  }
}

function removeOutputsWithoutSource() {
  const wanted = new Set(sources().map((file) => join('dist', file)));
  for (const file of outputs()) {
    if (!wanted.has(file.replace(OUTPUT_SUFFIX, '.ts'))) rmSync(file);
  }
}

function sources() {
  return SOURCE_FOLDERS.flatMap(filesIn).filter((file) => /(?<!\.d)\.ts$/.test(file));
}

function outputs() {
  const files = SOURCE_FOLDERS.flatMap((folder) => filesIn(join('dist', folder)));
  return files.filter((file) => OUTPUT_SUFFIX.test(file));
}

/** Leaves out hidden files, such as those of an editor, and installed packages. */
function filesIn(folder) {
  if (!existsSync(folder)) return [];
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => !name.startsWith('.') && name !== 'node_modules')
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      return entry.isDirectory() ? filesIn(path) : [path];
    });
}

function describe(files) {
  const lines = files.toSorted().map((file) => {
    const stats = statSync(file, { throwIfNoEntry: false });
    return `${file} ${stats?.size} ${stats?.mtimeMs}\n`;
  });
  return lines.join('');
}
