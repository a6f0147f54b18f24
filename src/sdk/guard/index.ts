import type {
  FastifyPluginCallback,
  FastifyReply,
  FastifyRequest,
  RouteGenericInterface,
} from 'fastify';
import plugin from 'fastify-plugin';
import { type AccessClaims, demandUnexpired, readHeader } from '../protocol/access-token.js';
import { demandAssurance } from '../protocol/assurance.js';
import { readBearer } from '../protocol/bearer.js';
import { lostInJson, lostInJsonMessage } from '../protocol/json.js';
import { Problem } from '../protocol/problems.js';
import { type Clock, epochSeconds } from '../protocol/time.js';
import { demandApproval } from './approval.js';
import { sendProblem } from './fastify-reply.js';
import { cacheKeys } from './jwks.js';
import { checkNeeds, type Needs } from './needs.js';
import type { Upstream } from './upstream.js';

export type { AccessClaims, Needs };

export interface GuardOptions {
  /** Stepgate's `PUBLIC_URL`. */
  issuer: string;
  /** Stepgate's `AUDIENCE`. Defaults to `stepgate`. */
  audience?: string;
  /** Where this service reaches Stepgate. Defaults to `issuer`. */
  url?: string;
  /** Defaults to the system's. */
  clock?: Clock;
}

type Hook<Route extends RouteGenericInterface> = (
  request: FastifyRequest<Route>,
  reply: FastifyReply,
  next: (error?: Error) => void,
) => void;

declare module 'fastify' {
  interface FastifyInstance {
    /** Makes the `preHandler` of a route that needs a signed-in user, and whatever else is named. */
    needs<Route extends RouteGenericInterface>(needs?: Needs<Route>): Hook<Route>;
  }
  interface FastifyRequest {
    /** The access token's claims, on a route that has `needs`. */
    auth: AccessClaims;
  }
}

const install: FastifyPluginCallback<GuardOptions> = (app, options, done) => {
  const { issuer, url = issuer, audience = 'stepgate', clock = (): Date => new Date() } = options;
  if (![issuer, url].every((value) => /^https?:\/\//.test(value) && URL.canParse(value))) {
    done(
      new TypeError("stepgate/guard: issuer must be Stepgate's PUBLIC_URL, and url an http URL"),
    );
    return;
  }
  const upstream: Upstream = { issuer: canonical(issuer), url: canonical(url), audience };
  const now = (): number => epochSeconds(clock());
  const findVerifier = cacheKeys(upstream, now);

  async function authenticate(request: FastifyRequest): Promise<AccessClaims> {
    const token = readBearer(request.headers.authorization);
    if (token === undefined) {
      throw new Problem('invalid_token', 'Send an access token, as Authorization: Bearer.');
    }
    const claims = (await findVerifier(readHeader(token).kid))(token);
    demandUnexpired(claims, now());
    if (!claims.scope.split(' ').includes('user')) throw new Problem('insufficient_scope');
    return claims;
  }

  async function authorize(request: FastifyRequest, needs: Needs): Promise<void> {
    const { role, acr, maxAge, action } = needs;
    const claims = await authenticate(request);
    request.auth = claims;
    if (role !== undefined && !claims.roles.includes(role)) {
      throw new Problem('insufficient_scope', `This route needs the role "${role}".`);
    }
    // Asking aal2 of both the token and the approval would cost the user two codes.
    demandAssurance(claims, { maxAge, acr: action === undefined ? acr : undefined }, now());
    if (action === undefined) return;

    const details: unknown = needs.details ? await needs.details(request) : {};
    if (typeof details !== 'object' || details === null || Array.isArray(details)) {
      throw new Problem('invalid_request', 'The details of this action must be a JSON object.');
    }
    const lost = lostInJson(details, 'details');
    if (lost) throw new Problem('invalid_request', lostInJsonMessage(lost));
    const intent = { sub: claims.sub, action, details: details as Record<string, unknown>, acr };
    await demandApproval(upstream, request.headers['action-token'], intent);
  }

  app.decorateRequest('auth');
  app.decorate(
    'needs',
    <Route extends RouteGenericInterface>(needs: Needs<Route> = {}): Hook<Route> => {
      checkNeeds(needs);
      // Not async: some Fastify versions go on to the handler if the caller hangs up on a refusal.
      return (request, reply, next) => {
        authorize(request, needs as Needs).then(
          () => next(),
          (error: unknown) => {
            if (!(error instanceof Problem)) {
              next(error instanceof Error ? error : new Error(String(error)));
              return;
            }
            if (error.cause) request.log.warn({ err: error.cause }, error.message);
            void sendProblem(reply, error);
          },
        );
      };
    },
  );
  done();
};

/** As Stepgate writes its `PUBLIC_URL` into tokens. */
function canonical(url: string): string {
  return new URL(url).href.replace(/\/$/, '');
}

/** Protects your own Fastify API with Stepgate's tokens. */
export const guard = plugin(install, { name: 'stepgate-guard', fastify: '5.x' });
export default guard;
