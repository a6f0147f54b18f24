import { collectDefaultMetrics, Counter, Histogram, Registry } from 'prom-client';
import { Type } from 'typebox';
import type { Api } from '../../api.js';

/** Labels come from the route table and the error catalogue, so callers cannot multiply them. */
export function metricsRoutes(app: Api): void {
  const register = new Registry();
  collectDefaultMetrics({ register });
  const durations = new Histogram({
    name: 'stepgate_request_duration_seconds',
    help: 'Time to answer a request.',
    labelNames: ['method', 'route', 'status'],
    buckets: [0.005, 0.025, 0.1, 0.25, 1, 5],
    registers: [register],
  });
  const problems = new Counter({
    name: 'stepgate_problems_total',
    help: 'Requests that were answered with an error.',
    labelNames: ['route', 'code'],
    registers: [register],
  });

  app.addHook('onResponse', (request, reply, done) => {
    const route = request.routeOptions.url ?? 'none';
    const method = request.is404 ? 'any' : request.method;
    durations.observe({ method, route, status: reply.statusCode }, reply.elapsedTime / 1000);
    if (request.problemCode) problems.inc({ route, code: request.problemCode });
    done();
  });

  app.get(
    '/admin/metrics',
    {
      config: { needs: 'admin' },
      schema: {
        operationId: 'adminGetMetrics',
        tags: ['Admin'],
        summary: "This instance's Prometheus metrics",
        response: {
          200: {
            description: 'The metrics.',
            content: { 'text/plain': { schema: Type.String() } },
          },
        },
      },
    },
    async (_request, reply) => reply.type(register.contentType).send(await register.metrics()),
  );
}
