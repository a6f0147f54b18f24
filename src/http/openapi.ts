import swagger from '@fastify/swagger';
import type { FastifyContextConfig, FastifySchema } from 'fastify';
import { Type } from 'typebox';
import { type Config, pathPrefix } from '../config/config.js';
import { VERSION } from '../config/version.js';
import { Problem, type ProblemCode, PROBLEMS } from '../protocol/problems.js';
import type { Api } from './api.js';
import { type RouteAccess, accessFor } from './needs.js';
import { INTRODUCTION, SCHEME_FOR_SCOPE, SECURITY_SCHEMES, TAGS } from './openapi-text.js';
import { JsonObject } from './schemas/common.js';
import { describeStaffAccess } from './staff/openapi.js';
import { type StaffRule, staffRuleFor } from './staff/rules.js';

const ProblemSchema = Type.Object(
  {
    type: Type.String({ description: 'Always `about:blank`. Use `code` to tell errors apart.' }),
    title: Type.String({ description: 'The name of the HTTP status.' }),
    status: Type.Integer({ description: 'The HTTP status.' }),
    code: Type.Enum(Object.keys(PROBLEMS), {
      type: 'string',
      description: 'The stable name of the error. More codes may be added.',
    }),
    detail: Type.String({ description: 'What to do, in English. The wording may change.' }),
    field: Type.Optional(Type.String({ description: 'The field that is not valid.' })),
    session_ended: Type.Optional(
      Type.Boolean({ description: 'This refusal has ended the session.' }),
    ),
    retry_after: Type.Optional(
      Type.Integer({ description: 'The seconds to wait, as in the `Retry-After` header.' }),
    ),
    max_age: Type.Optional(
      Type.Integer({
        description: 'How recent the login or step-up must be, in seconds (RFC 9470).',
      }),
    ),
    acr_values: Type.Optional(
      Type.String({ description: 'RFC 9470: the assurance level that is required.' }),
    ),
    action: Type.Optional(
      Type.String({ description: 'With `approval_required`: what to approve.' }),
    ),
    details: Type.Optional(JsonObject('With `approval_required`: the details to approve.')),
  },
  { title: 'Problem', description: 'RFC 9457 problem details.' },
);

/**
 * The OpenAPI document is derived from each route's schema and from the `config` that the scope
 * guard enforces.
 */
export async function describeRoutes(app: Api, config: Config): Promise<void> {
  await app.register(swagger, {
    convertConstToEnum: false,
    openapi: {
      openapi: '3.1.0',
      info: {
        title: 'Stepgate',
        version: VERSION,
        description: INTRODUCTION,
        license: { name: 'MIT', identifier: 'MIT' },
      },
      servers: [{ url: pathPrefix(config) || '/' }],
      tags: TAGS,
      components: { securitySchemes: SECURITY_SCHEMES },
    },
    transform: ({ schema, url, route }) => ({
      url,
      schema: complete(schema, route.config ?? {}, staffRuleFor(String(route.method), url)),
    }),
    transformObject: (document) =>
      finish('openapiObject' in document ? document.openapiObject : {}),
  });
}

function complete(
  schema: FastifySchema = {},
  config: FastifyContextConfig,
  rule: StaffRule | undefined,
): FastifySchema {
  const staff = rule && describeStaffAccess(rule);
  const access = accessFor(config.needs);
  const field = config.withoutRecentLogin;
  const unless = field ? `, unless the body has only \`${field}\`` : '';
  const note =
    access?.recent &&
    `Needs a **recent** access token${unless}: after a 401, use \`POST /step-up\`.`;
  return {
    ...schema,
    ...(staff?.headers && { headers: staff.headers }),
    description: [schema.description, note, staff?.note].filter(Boolean).join('\n\n') || undefined,
    // If Swagger UI holds both tokens, the last one listed wins, so `ADMIN_TOKEN` comes last.
    security: [...(staff ? [{ access_token: [] }] : []), ...(access ? securityOf(access) : [])],
    response: {
      ...(schema.response as object),
      ...errorResponses([...errorsOf(schema, config, access), ...(staff?.errors ?? [])]),
    },
  };
}

function securityOf({ scopes, refresh, app }: RouteAccess): Record<string, string[]>[] {
  if (app) return [{ app_token: [] }];
  const bearers = scopes.map((scope) => ({ [SCHEME_FOR_SCOPE[scope]]: [] }));
  // The empty requirement stands for a refresh token in the body.
  return refresh ? [...bearers, { refresh_cookie: [] }, {}] : bearers;
}

function errorsOf(
  schema: FastifySchema,
  config: FastifyContextConfig,
  access?: RouteAccess,
): ProblemCode[] {
  const codes = [...(config.errors ?? [])];
  if (schema.body || schema.params || schema.querystring) codes.push('invalid_request');
  if (schema.body) codes.push('body_too_large', 'unsupported_media_type');
  if (access) codes.push('invalid_token', 'insufficient_scope');
  if (access?.recent) codes.push('insufficient_user_authentication');
  if (access || schema.body) codes.push('origin_not_allowed', 'unavailable');
  if (config.limited) codes.push('rate_limited');
  return [...new Set(codes)];
}

function errorResponses(codes: ProblemCode[]): Record<number, object> {
  const responses: Record<number, object> = {};
  for (const status of new Set(codes.map((code) => PROBLEMS[code][0]))) {
    const own = codes.filter((code) => PROBLEMS[code][0] === status);
    const examples = Object.fromEntries(
      own.map((code) => [code, { value: new Problem(code).body }]),
    );
    responses[status] = {
      description: own.map((code) => `\`${code}\``).join(', '),
      content: { 'application/problem+json': { schema: ProblemSchema, examples } },
      ...(status === 401 && { headers: { 'WWW-Authenticate': Type.String() } }),
      ...((status === 429 || status === 503) && { headers: { 'Retry-After': Type.Integer() } }),
    };
  }
  return responses;
}

interface Node {
  title?: unknown;
  requestBody?: { required: boolean; content: Record<string, { schema: { required?: unknown } }> };
}

/** Names the schemas that have a title, and marks bodies with no required field as optional. */
function finish<Document extends { paths?: object; components?: object }>(
  document: Document,
): Document {
  const schemas: Record<string, unknown> = {};
  const paths: unknown = JSON.parse(JSON.stringify(document.paths), (_key, node: Node | null) => {
    if (node?.requestBody) {
      const { content } = node.requestBody;
      node.requestBody.required = Object.values(content).some(({ schema }) => schema.required);
    }
    if (typeof node?.title !== 'string' || 'detail' in node) return node;
    schemas[node.title] = node;
    return { $ref: `#/components/schemas/${node.title}` };
  });
  return { ...document, paths, components: { ...document.components, schemas } };
}
