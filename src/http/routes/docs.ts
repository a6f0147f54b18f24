import swaggerUi from '@fastify/swagger-ui';
import { type Config, pathPrefix } from '../../config/config.js';
import type { Api } from '../api.js';
import { carryTokens } from '../swagger-plugin.js';

// `blob:` is how Swagger UI shows the QR code. It sets style attributes, but runs no inline script.
const DOCS_POLICY =
  "default-src 'self'; img-src 'self' data: blob:; style-src 'self' 'unsafe-inline'; base-uri 'none'; frame-ancestors 'none'";

const NARROW = `@media (max-width: 640px) {
  .swagger-ui .wrapper { padding: 0 8px }
  .swagger-ui :is(.opblock-tag, .opblock-section-header) { flex-wrap: wrap }
  .swagger-ui .responses-inner { padding: 8px }
  .swagger-ui .responses-table, .swagger-ui .responses-table :is(tbody, tr, td) { display: block; width: auto; max-width: none }
  .swagger-ui .responses-table thead, .swagger-ui .responses-table .response-col_links { display: none }
}`;

export async function docsRoutes(app: Api, config: Config): Promise<void> {
  const prefix = pathPrefix(config);
  const hidden = { config: { needs: 'nothing' }, schema: { hide: true } } as const;
  app.get('/', hidden, (_request, reply) => reply.redirect(`${prefix}/docs`));
  app.get('/openapi.json', hidden, () => app.swagger());

  await app.register(async (docs) => {
    // Only the routes that Swagger UI adds inside this scope become public.
    docs.addHook('onRoute', (route) => {
      route.config = { ...route.config, needs: 'nothing' };
    });
    await docs.register(swaggerUi, {
      routePrefix: '/docs',
      indexPrefix: prefix,
      staticCSP: DOCS_POLICY,
      theme: { title: 'Stepgate', css: [{ filename: 'narrow.css', content: NARROW }] },
      uiConfig: {
        layout: 'BaseLayout',
        tryItOutEnabled: true,
        defaultModelsExpandDepth: 0,
        plugins: [carryTokens],
      },
    });
  });
}
