import assert from 'node:assert';
import { readFileSync } from 'node:fs';
import { Ajv2020 } from 'ajv/dist/2020.js';

function readDocument() {
  const text = readFileSync('openapi/openapi.json', 'utf8');
  // Each reference names the document, so that Ajv compiles a shared schema only once.
  const { paths, components } = JSON.parse(
    text.replaceAll('"#/components', '"openapi#/components'),
  );
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({
      ...operation,
      method: method.toUpperCase(),
      path,
      pattern: new RegExp(`^${path.replace(/\{\w+\}/g, '[^/?]+')}(\\?|$)`),
    })),
  );
  const ajv = new Ajv2020({ strict: false, validateFormats: false, inlineRefs: false });
  ajv.addSchema({ components }, 'openapi');
  return { operations, ajv, validators: new Map() };
}

// Each test file is bundled with its own copy of this module, and compiling a schema is slow.
const { operations, ajv, validators } = (globalThis.openApiDocument ??= readDocument());

/** Every answer in every test must be one that the OpenAPI document describes. */
export function checkAgainstOpenApi(method, url, { status, headers, body }) {
  const operation = operations.find((op) => op.method === method && op.pattern.test(url));
  if (!operation) return;
  const name = `${method} ${url} -> ${status} ${body.code ?? ''}`;
  const response = operation.responses[status];
  assert(response, `undocumented status: ${name}`);
  if (!response.content) return assert.equal(body.length, 0, `undocumented body: ${name}`);

  const content = response.content[headers['content-type'].split(';')[0]];
  assert(content, `undocumented content type: ${name}`);
  if (status >= 400) assert(body.code in content.examples, `undocumented code: ${name}`);
  if (Buffer.isBuffer(body)) return;

  const key = JSON.stringify(content.schema);
  if (!validators.has(key)) validators.set(key, ajv.compile(content.schema));
  const validate = validators.get(key);
  assert(validate(body), `${name}: ${ajv.errorsText(validate.errors)}`);
}
