// Packs the SDK, without the server, as stepgate-sdk-VERSION.tgz: node src/sdk/pack.js [FOLDER]
//
// The package has three parts:
//   dist/src       the ES modules, as they were built;
//   dist/cjs       one CommonJS bundle, for loaders that cannot require an ES module, such as Jest;
//   dist/cjs/src   the only copy of the types. Both module formats can import CommonJS types.
import { execFileSync, execSync } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, posix } from 'node:path';
import { buildSync } from 'esbuild';

/** These have a CommonJS build of their own. */
const REQUIRED = ['@simplewebauthn/browser', 'fastify-plugin'];
/**
 * The CommonJS bundle contains these, and the named license file of each. jose has no CommonJS build.
 * openapi-fetch has one, but a default import of it gives an object instead of the function.
 */
const LICENSES = { jose: 'LICENSE.md', 'openapi-fetch': 'LICENSE' };
const BUNDLED = Object.keys(LICENSES);
const OPTIONAL_PEERS = ['react'];

const full = JSON.parse(readFileSync('package.json', 'utf8'));
const pick = (object = {}, names) =>
  Object.fromEntries(Object.entries(object).filter(([name]) => names.includes(name)));

const entries = Object.entries(full.exports)
  .filter(([, file]) => file.startsWith('./dist/src/sdk/'))
  .map(([subpath, esm]) => ({
    name: subpath.slice('./'.length),
    esm,
    esmTypes: esm.replace(/\.js$/, '.d.ts'),
    cjs: `./dist/cjs/${subpath.slice('./'.length).replaceAll('/', '-')}.js`,
    cjsTypes: esm.replace('./dist/', './dist/cjs/').replace(/\.js$/, '.d.ts'),
  }));

function conditionsOf({ esm, esmTypes, cjs, cjsTypes }) {
  return {
    // Node matches `module-sync`, and bundlers match `module`. They can require an ES module, so a
    // program that uses both `require` and `import` still has one `StepgateError`.
    require: { types: cjsTypes, 'module-sync': esm, module: esm, default: cjs },
    types: esmTypes,
    default: esm,
  };
}

const manifest = {
  name: 'stepgate-sdk',
  version: full.version,
  description: 'The client and the guards of Stepgate, without the server',
  license: full.license,
  type: 'module',
  exports: {
    ...Object.fromEntries(entries.map((entry) => [`./${entry.name}`, conditionsOf(entry)])),
    './package.json': './package.json',
  },
  // With "module": "commonjs", TypeScript ignores `exports`.
  typesVersions: { '*': Object.fromEntries(entries.map((each) => [each.name, [each.cjsTypes]])) },
  dependencies: pick(full.dependencies, [...REQUIRED, ...BUNDLED]),
  peerDependencies: pick(full.peerDependencies, OPTIONAL_PEERS),
  peerDependenciesMeta: pick(full.peerDependenciesMeta, OPTIONAL_PEERS),
};

function write(folder, path, text) {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  writeFileSync(join(folder, path), text);
}

function copyBuild(folder) {
  const files = ['src/sdk', 'src/protocol'].flatMap((root) =>
    readdirSync(join('dist', root), { recursive: true }).map((file) => join(root, file)),
  );
  for (const file of [...files, 'openapi/types.d.ts']) {
    if (file.endsWith('.d.ts')) cpSync(join('dist', file), join(folder, 'dist/cjs', file));
    if (!file.endsWith('.js')) continue;
    // The source maps are not packed, and bundlers warn about a link to a missing one.
    const code = readFileSync(join('dist', file), 'utf8');
    write(folder, join('dist', file), code.replace(/^\/\/# sourceMappingURL=.*$/m, ''));
  }
}

function writeEsmTypes(folder) {
  for (const { name, esmTypes, cjsTypes } of entries) {
    const from = posix.relative(posix.dirname(esmTypes), cjsTypes).replace(/\.d\.ts$/, '.js');
    // `export *` leaves out a default export, which only the Fastify guard has.
    const byDefault = name === 'guard' ? `export { guard as default } from '${from}';\n` : '';
    write(folder, esmTypes, `export * from '${from}';\n${byDefault}`);
  }
}

/**
 * All entry points share one bundle, so that they share each class. The bundle runs a module only
 * when an entry point needs it, so React is required only by `stepgate/react`.
 */
function writeCommonJs(folder) {
  const loaders = entries.map(({ name, esm }) => `exports['${name}'] = () => require('${esm}');`);
  const licenses = BUNDLED.map((name) => {
    const text = readFileSync(`node_modules/${name}/${LICENSES[name]}`, 'utf8');
    return `/*! This file contains parts of ${name}, under this license:\n\n${text}*/`;
  });
  buildSync({
    stdin: { contents: loaders.join('\n'), resolveDir: '.' },
    outfile: join(folder, 'dist/cjs/bundle.js'),
    bundle: true,
    format: 'cjs',
    platform: 'node',
    target: 'es2022',
    external: [...REQUIRED, ...OPTIONAL_PEERS],
    banner: { js: [...licenses, `'use strict';`].join('\n') },
  });
  write(folder, 'dist/cjs/package.json', '{ "type": "commonjs" }\n');
  for (const { name, cjs } of entries) {
    write(folder, cjs, `module.exports = require('./bundle.js')['${name}']();\n`);
  }
}

execFileSync(process.execPath, ['src/setup/main.js', 'types'], { stdio: 'inherit' });

const folder = mkdtempSync(join(tmpdir(), 'stepgate-sdk-'));
try {
  copyBuild(folder);
  writeEsmTypes(folder);
  writeCommonJs(folder);
  cpSync('LICENSE', join(folder, 'LICENSE'));
  write(folder, 'package.json', JSON.stringify(manifest, null, 2));
  execSync(`npm pack --silent "${folder}"`, { stdio: 'inherit', cwd: process.argv[2] });
} finally {
  rmSync(folder, { recursive: true });
}
