import { Ajv, type ErrorObject } from 'ajv';
import fastJson, { type Schema } from 'fast-json-stringify';
import { invalidField, type Problem } from '../protocol/problems.js';
import type { Api } from './api.js';

// TypeBox builds the schemas, so Ajv need not check them. That check would slow the first request.
const OPTIONS = { useDefaults: true, verbose: true, validateFormats: false, validateSchema: false };

/**
 * Types in a body are never coerced. A code sent as a number, such as 012345, would already have
 * lost its leading zero.
 */
const exact = new Ajv(OPTIONS);
const fromText = new Ajv({ ...OPTIONS, coerceTypes: true });

const bodyValidator = oncePerSchema((schema) => exact.compile(schema));
// The schema is applied twice, because Ajv checks no bounds on an Infinity that it has just coerced
// from text.
const textValidator = oncePerSchema((schema) => fromText.compile({ allOf: [schema, schema] }));
const serializerFor = oncePerSchema((schema) => fastJson(schema as Schema));

export function validateStrictly(app: Api): void {
  app.setValidatorCompiler(({ schema, httpPart }) => {
    const validatorFor = httpPart === 'body' ? bodyValidator : textValidator;
    const validator = onFirstUse(() => validatorFor(schema));
    return (data) => validator()(data) || { error: describe(validator().errors ?? [], httpPart) };
  });
  app.setSerializerCompiler(({ schema }) => {
    const serializer = onFirstUse(() => serializerFor(schema));
    return (data) => serializer()(data);
  });
}

/** Equal schemas share their compiled code, across the routes and the apps of one process. */
function oncePerSchema<T>(compile: (schema: object) => T): (schema: object) => T {
  const compiled = new Map<string, T>();
  return (schema) => {
    const key = JSON.stringify(schema);
    const code = compiled.get(key) ?? compile(schema);
    compiled.set(key, code);
    return code;
  };
}

/** Compiling every route's schemas would take half of the startup time, and most are never used. */
function onFirstUse<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}

function describe([error]: ErrorObject[], part = 'body'): Problem {
  const { instancePath = '', keyword, params = {}, message = 'is not valid' } = error ?? {};
  const child = (params.missingProperty ?? params.additionalProperty) as string | undefined;
  const path = [...instancePath.split('/').slice(1), ...(child === undefined ? [] : [child])];
  const field = path.join('.').slice(0, 64).toWellFormed() || part;

  switch (keyword) {
    case 'required':
      return invalidField(field, 'is required');
    case 'additionalProperties':
      return invalidField(field, 'is not a field of this request');
    case 'enum':
      return invalidField(
        field,
        `must be one of: ${(params.allowedValues as string[]).join(', ')}`,
      );
    case 'pattern': {
      const expected = (error?.parentSchema?.description as string | undefined)?.replace(/\.$/, '');
      return invalidField(field, `is not valid. Expected: ${expected ?? String(params.pattern)}`);
    }
    default:
      return invalidField(field, message);
  }
}
