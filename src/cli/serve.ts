import type { AddressInfo } from 'node:net';
import { buildApp } from '../app.js';
import type { Config } from '../config/config.js';
import { OperatorError } from '../operator-error.js';

export async function serve(config: Config): Promise<void> {
  const app = await buildApp(config);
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

  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void app.close());
}
