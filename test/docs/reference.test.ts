import { readFileSync } from 'node:fs';
import t from 'tap';
import { routesPage } from '../../openapi/routes-page.js';

const read = () => JSON.parse(readFileSync('openapi/openapi.json', 'utf8'));

t.test('the route reference has a section for every route', async (t) => {
  const routes = Object.entries(read().paths).flatMap(([path, operations]) =>
    Object.keys(operations).map((method) => `### ${method.toUpperCase()} ${path}`),
  );
  const sections = readFileSync('docs/routes.md', 'utf8').match(/^### [A-Z]+ \/.*/gm);
  t.strictSame(sections.sort(), routes.sort());
});

t.test('the generator names whatever has no description', async (t) => {
  const omissions = {
    'GET /me': ({ paths }) => delete paths['/me'].get.summary,
    'The parameter limit of GET /events': ({ paths }) =>
      delete paths['/events'].get.parameters[0].description,
    'The response 200 of GET /health': ({ paths }) =>
      (paths['/health'].get.responses[200].description = 'Default Response'),
    'The schema Me': ({ components }) => delete components.schemas.Me.description,
    'The field waits[].until in AccountDetails': ({ components }) =>
      delete components.schemas.AccountDetails.properties.waits.items.properties.until.description,
  };
  for (const [what, omit] of Object.entries(omissions)) {
    const document = read();
    omit(document);
    t.throws(() => routesPage(document), { message: `${what} has no description.` });
  }
});
