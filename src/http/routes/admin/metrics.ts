import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import { Type } from 'typebox';
import { mailIsOn } from '../../../config/config.js';
import type { Context } from '../../../core/context.js';
import { countWaiting } from '../../../core/outbox/queue.js';
import type { Api } from '../../api.js';

let processMetrics: Registry | undefined;

/**
 * The apps of a process share its metrics. prom-client cannot stop the timer and the observer that
 * collect them, so a set for each app would keep running after that app has closed.
 */
function metricsOfProcess(): Registry {
  if (!processMetrics) {
    processMetrics = new Registry();
    collectDefaultMetrics({ register: processMetrics });
  }
  return processMetrics;
}

/**
 * Label values come from the route table and the list of error codes, so callers cannot create new
 * time series.
 */
export function metricsRoutes(app: Api, context: Context): void {
  const register = Registry.merge([metricsOfProcess()]);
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

  if (mailIsOn(context.config) || context.config.webhookUrl) watchOutbox(register, context);
  if (context.config.breachedPasswordsUrl) watchBreachChecks(register, context);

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
        summary: "Read this instance's Prometheus metrics",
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

function watchBreachChecks(register: Registry, { signals }: Context): void {
  const checks = new Counter({
    name: 'stepgate_breach_checks_total',
    help: 'Breach checks of new passwords. If a check fails, the password is accepted.',
    labelNames: ['outcome'],
    registers: [register],
  });
  checks.inc({ outcome: 'failed' }, 0);
  signals.on('breach check', (outcome) => checks.inc({ outcome }));
}

function watchOutbox(register: Registry, { db, signals }: Context): void {
  const deliveries = new Counter({
    name: 'stepgate_deliveries_total',
    help: 'Attempts to send mail and webhooks.',
    labelNames: ['lane', 'outcome'],
    registers: [register],
  });
  signals.on('delivery', (lane, outcome) => deliveries.inc({ lane, outcome }));
  new Gauge({
    name: 'stepgate_outbox_waiting',
    help: 'Mail and webhooks that are not delivered yet, across all instances.',
    labelNames: ['lane'],
    registers: [register],
    async collect() {
      // A failed query must not fail the scrape: the other metrics matter most while Postgres is
      // down.
      const counts = await countWaiting(db).catch(() => undefined);
      this.reset();
      if (!counts) return;
      for (const lane of ['code', 'notice', 'webhook'])
        this.set({ lane }, counts.find((count) => count.lane === lane)?.waiting ?? 0);
    },
  });
}
