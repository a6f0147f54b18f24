// The real npm installs two tiny packages from a registry that the test serves.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Fastify from 'fastify';
import t from 'tap';
import { newFolder } from '../support/database.ts';
import { eventually } from '../support/postgres.js';
import { finish } from '../support/process.ts';
import { newProject } from '../support/setup.ts';

function pack(t, manifest) {
  const cwd = newFolder(t);
  mkdirSync(join(cwd, 'package'));
  writeFileSync(join(cwd, 'package/package.json'), JSON.stringify(manifest));
  writeFileSync(join(cwd, 'package/version'), manifest.version);
  return execFileSync('tar', ['-cz', 'package'], { cwd });
}

async function openProject(t, settings = {}) {
  const published = { library: {}, tool: {} };
  const tarballs = {};
  const registry = { stalled: false, stalledRequests: 0 };
  const server = Fastify({ forceCloseConnections: true });
  server.addHook('onRequest', (_request, _reply, done) => {
    if (registry.stalled) registry.stalledRequests++;
    else done();
  });
  server.get('/:name', ({ params: { name } }) => ({ name, versions: published[name] }));
  server.get('/tarballs/:file', ({ params }) => tarballs[params.file]);
  const url = await server.listen({ host: '127.0.0.1', port: 0 });
  t.teardown(() => server.close());

  function publish(name, version) {
    const file = `${name}-${version}.tgz`;
    tarballs[file] ??= pack(t, { name, version });
    const integrity = `sha512-${createHash('sha512').update(tarballs[file]).digest('base64')}`;
    published[name][version] = {
      name,
      version,
      dist: { integrity, tarball: `${url}/tarballs/${file}` },
    };
    return { version, integrity };
  }

  const project = newProject(t, {});
  /** Does what `git pull` does after a maintainer has upgraded the library. */
  function pull(version) {
    const root = { dependencies: { library: version }, devDependencies: { tool: '1.0.0' } };
    const packages = {
      '': root,
      'node_modules/library': publish('library', version),
      'node_modules/tool': { ...publish('tool', '1.0.0'), dev: true },
    };
    project.write('package.json', JSON.stringify(root));
    project.write('package-lock.json', JSON.stringify({ lockfileVersion: 3, packages }));
  }
  pull('1.0.0');

  const env = {
    npm_config_registry: url,
    npm_config_cache: newFolder(t),
    npm_config_update_notifier: false,
    ...settings,
  };
  const start = (steps, options) => project.start(steps, env, options);
  const versionOf = (name) => {
    const file = `node_modules/${name}/version`;
    return existsSync(project.path(file)) ? project.read(file) : 'absent';
  };
  return {
    ...project,
    registry,
    published,
    pull,
    start,
    setUp: (steps) => finish(start(steps)),
    installed: () => ['library', 'tool'].map(versionOf),
  };
}

for (const NODE_ENV of [undefined, 'production']) {
  t.test(`the tools are installed on demand and kept, with NODE_ENV ${NODE_ENV}`, async (t) => {
    const { setUp, installed, pull, read, write } = await openProject(t, { NODE_ENV });
    t.has(await setUp('packages'), { status: 0, stdout: '' });
    t.strictSame(installed(), ['1.0.0', 'absent']);
    t.has(await setUp('packages'), { status: 0, stderr: '' }, 'nothing is installed twice');

    pull('2.0.0');
    t.has(await setUp('packages'), { status: 0 });
    t.strictSame(installed(), ['2.0.0', 'absent'], 'although the cache did not know 2.0.0');

    const lockFile = read('package-lock.json');
    write('node_modules/library/in-use', 'yes');
    await setUp('tools');
    t.strictSame(installed(), ['2.0.0', '1.0.0']);
    t.equal(read('node_modules/library/in-use'), 'yes', "a running server's files stay");
    t.equal(read('package-lock.json'), lockFile);
    t.has(await setUp('packages tools'), { status: 0, stderr: '' });

    pull('3.0.0');
    await setUp('packages');
    t.strictSame(installed(), ['3.0.0', '1.0.0']);
  });
}

t.test('a deleted package is installed again', async (t) => {
  const { setUp, installed, path } = await openProject(t);
  await setUp('packages');
  rmSync(path('node_modules/library'), { recursive: true });
  await setUp('packages');
  t.strictSame(installed(), ['1.0.0', 'absent']);
});

t.test('after a killed install, nothing in node_modules is trusted', async (t) => {
  const { setUp, start, installed, registry, write } = await openProject(t);
  await setUp('packages');
  registry.stalled = true;
  const run = start('tools', { detached: true });
  await eventually(() => registry.stalledRequests > 0, 120);
  process.kill(-run.child.pid, 'SIGKILL');
  await run.exited;
  write('node_modules/library/version', 'half written');

  registry.stalled = false;
  t.has(await setUp('packages tools'), { status: 0 });
  t.strictSame(installed(), ['1.0.0', '1.0.0']);
});

t.test('SIGTERM stops npm too, and the install is not tried again', async (t) => {
  const { start, registry } = await openProject(t, {
    npm_config_fetch_timeout: 3000,
    npm_config_fetch_retries: 0,
  });
  registry.stalled = true;
  const run = start('packages');
  await eventually(() => registry.stalledRequests > 0, 120);
  t.equal(await run.stop(), 1);
  t.match(run.stderr, /The setup was stopped by SIGTERM\.\n$/);
});

t.test('three runs at once install once', async (t) => {
  const { setUp, installed } = await openProject(t);
  const runs = await Promise.all([1, 2, 3].map(() => setUp('packages')));
  t.strictSame(
    runs.map(({ status }) => status),
    [0, 0, 0],
  );
  t.equal(runs.filter(({ stderr }) => stderr.includes('Installing')).length, 1);
  t.strictSame(installed(), ['1.0.0', 'absent']);
});

t.test("a failed install shows npm's reason", async (t) => {
  const { setUp, published } = await openProject(t);
  published.library = { '0.1.0': { name: 'library', version: '0.1.0' } };
  t.match(await setUp('packages'), {
    status: 1,
    stderr:
      /No matching version found for library@1\.0\.0[^]*npm ci failed with exit status 1\.\n$/,
  });
});
