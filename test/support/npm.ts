import { finish, launch } from './process.ts';

/** npm keeps its own settings, such as a registry or a proxy. */
export const npmEnv = Object.fromEntries(
  Object.entries(process.env).filter(([name]) =>
    /^(npm_config_(registry|cache|userconfig|cafile)|(https?|no)_proxy|NODE_EXTRA_CA_CERTS)$/i.test(
      name,
    ),
  ),
);

/** Returns a function that runs a shell script in which npm works. It throws if the script fails. */
export function shellOf(t) {
  return async (cwd, script) => {
    const { status, stdout, stderr } = await finish(
      launch(t, ['sh', '-ec', script], npmEnv, { cwd }),
    );
    if (status !== 0) throw new Error(`${script}\n${stdout}${stderr}`);
    return stdout.trim();
  };
}
