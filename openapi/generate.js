// Writes openapi.json, types.ts and the manual's two reference pages, from the route schemas and the
// client's types. With --check, fails if one is stale.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import openapiTypescript, { astToString } from 'openapi-typescript';
import { format, resolveConfig } from 'prettier';
import { buildApp, loadConfig } from 'stepgate';
import { clientPage } from './client-page.js';
import { routesPage } from './routes-page.js';

const folder = mkdtempSync(join(tmpdir(), 'stepgate-openapi-'));
const settings = {
  DATA_DIR: folder,
  ADMIN_TOKEN: 'x'.repeat(32),
  SERVICE_TOKEN: 'y'.repeat(32),
  APP_TOKEN: 'z'.repeat(32),
  LOG_LEVEL: 'silent',
};
const app = await buildApp(loadConfig(settings));
const document = (await app.inject('/openapi.json')).json();
await app.close();
rmSync(folder, { recursive: true });

const style = { ...(await resolveConfig(import.meta.url)), parser: 'markdown' };
const files = {
  'openapi/openapi.json': `${JSON.stringify(document, null, 2)}\n`,
  'openapi/types.ts': `// Generated from openapi.json by \`npm run openapi\`.\n\n${astToString(await openapiTypescript(document))}`,
  'docs/routes.md': await format(routesPage(document), style),
  'docs/client-reference.md': await format(clientPage(), style),
};

for (const [name, text] of Object.entries(files)) {
  const path = new URL(`../${name}`, import.meta.url);
  if (!process.argv.includes('--check')) {
    writeFileSync(path, text);
  } else if (readFileSync(path, 'utf8') !== text) {
    console.error(`${name} is stale. Run: npm run openapi`);
    process.exitCode = 1;
  }
}
