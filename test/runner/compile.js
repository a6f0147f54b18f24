import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';

const plugin = {
  name: 'tests',
  setup(on) {
    // JavaScript stays where it is, since it may look for files beside itself.
    on.onResolve({ filter: /^\..*\.js$/ }, ({ path, resolveDir }) => ({
      path: pathToFileURL(resolve(resolveDir, path)).href,
      external: true,
    }));
    // A file's `t` is the subtest that the worker opened for it.
    on.onResolve({ filter: /^tap$/ }, ({ path }) => ({ path, namespace: 'worker' }));
    on.onLoad({ filter: /^tap$/, namespace: 'worker' }, () => ({
      contents: 'export default globalThis.testOfThisFile',
    }));
  },
};

/** Compiled ahead, because tap's own TypeScript loader costs each process three seconds. */
export function compile(files, outdir) {
  return build({
    entryPoints: files,
    outbase: '.',
    outdir,
    bundle: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
    external: ['#src/*'],
    sourcemap: 'inline',
    sourcesContent: false,
    plugins: [plugin],
  });
}
