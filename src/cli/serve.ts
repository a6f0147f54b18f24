import type { AddressInfo } from 'node:net';
import { buildApp } from '../app.js';
import { loadConfig } from '../config/load.js';
import { OperatorError } from '../config/operator-error.js';
import type { LogStream } from '../http/logging.js';
import { readArgs, type Terminal } from './command.js';
import { tuneV8 } from './tune-v8.js';

export async function run(args: string[], terminal: Terminal): Promise<void> {
  readArgs(args, 0, {});
  const config = loadConfig(terminal.settings());
  tuneV8();
  const app = await buildApp(config, {
    logStream: terminal.stdout.isTTY ? await readableLog() : undefined,
  });
  try {
    await app.listen({ host: config.host, port: config.port });
  } catch (error) {
    await app.close();
    throw new OperatorError(
      `Cannot listen: ${(error as Error).message}. Set another HOST or PORT.`,
    );
  }

  if (!config.databaseUrl) {
    app.log.warn(
      `DATABASE_URL is not set, so data is in PGlite in ${config.dataDir}: one connection and no fsync. Use PostgreSQL in production.`,
    );
  }
  const { port } = app.server.address() as AddressInfo;
  app.log.info(`Stepgate is ready. Docs: ${config.publicUrl.replace(/:0$/, `:${port}`)}/docs`);

  // A second signal is ignored, because npm forwards a Ctrl-C that the terminal has already sent.
  let closing: Promise<void> | undefined;
  for (const signal of ['SIGINT', 'SIGTERM']) {
    process.on(signal, () => {
      if (!closing) app.log.info(`${signal}: finishing the requests under way`);
      closing ??= app.close();
    });
  }
}

async function readableLog(): Promise<LogStream> {
  const { default: pretty } = await import('pino-pretty');
  return pretty({ singleLine: true, ignore: 'pid,hostname', sync: true });
}
