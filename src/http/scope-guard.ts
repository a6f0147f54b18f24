import type { FastifyRequest } from 'fastify';
import type { Verified } from '../core/tokens/kinds.js';
import { type Caller, createCallerFinder } from '../flows/accounts/caller.js';
import { acrForRecent } from '../flows/accounts/requirement.js';
import { staffIsOn } from '../flows/admin/staff.js';
import type { Deps } from '../flows/deps.js';
import { decodeRefreshToken, type RefreshToken } from '../flows/sessions/refresh-token.js';
import { demandAssurance } from '../protocol/assurance.js';
import { readBearer } from '../protocol/bearer.js';
import { Problem } from '../protocol/problems.js';
import { epochSeconds } from '../protocol/time.js';
import { isForwarded } from './app-requests.js';
import { fieldsOfBody } from './body.js';
import { demandAllowedOrigin, readCookie, REFRESH_COOKIE } from './cookies.js';
import { isSecret } from './is-secret.js';
import { accessFor, type RouteAccess } from './needs.js';
import { admitStaff, type Staff } from './staff/admit.js';
import { visitorOf } from './visitor.js';

type Credential =
  | Caller
  | Staff
  | { kind: 'admin' | 'service' }
  // These kinds of token name no account.
  | Extract<Verified, { kind: 'verification' | 'login' | 'provider_login' }>
  // These two kinds identify a session, whether or not that session is still live.
  | { kind: 'refresh'; token: RefreshToken }
  | { kind: 'sessions'; sessionIds: string[] };

declare module 'fastify' {
  interface FastifyRequest {
    credential: Credential | null;
  }
}

export type ScopeGuard = (request: FastifyRequest) => Promise<void>;

/** Creates the preHandler that authorizes every request, according to the route's `needs`. */
export function createScopeGuard(deps: Deps): ScopeGuard {
  const { adminToken, serviceToken, stepUpMaxAge } = deps.config;
  const secrets = {
    admin: adminToken && Buffer.from(adminToken),
    service: serviceToken && Buffer.from(serviceToken),
  };
  const findCaller = createCallerFinder(deps.db, deps.clock);

  function kindOfSecret(request: FastifyRequest, bearer: string): 'admin' | 'service' | undefined {
    // In a forwarded request, a secret is refused like any wrong token, so a guess learns nothing.
    if (isForwarded(request)) return undefined;
    if (secrets.admin && isSecret(bearer, secrets.admin)) return 'admin';
    return secrets.service && isSecret(bearer, secrets.service) ? 'service' : undefined;
  }

  async function authorize(request: FastifyRequest, access: RouteAccess): Promise<Credential> {
    const sent = access.refresh && readRefreshToken(request);
    const refreshToken = sent && decodeRefreshToken(deps.keys, sent);
    if (access.refresh && access.scopes.includes('user')) {
      const ids = [refreshToken && refreshToken.sessionId, await sessionOfBearer(deps, request)];
      const sessionIds = ids.filter((id): id is string => Boolean(id));
      if (sessionIds.length > 0) return { kind: 'sessions', sessionIds };
    }
    if (refreshToken) return { kind: 'refresh', token: refreshToken };
    if (sent) throw new Problem('invalid_token', 'This is not a refresh token. Log in again.');

    const bearer = readBearer(request.headers.authorization);
    if (bearer === undefined) {
      throw new Problem('invalid_token', `This route needs ${describe(access)}.`);
    }
    let token: Verified;
    try {
      token = await deps.tokens.verify(bearer);
    } catch (error) {
      // A secret is not a JWT. It is tried second, because most requests carry a JWT.
      const kind = kindOfSecret(request, bearer);
      if (!kind) throw error;
      demandScope(access, kind);
      return { kind };
    }
    if (
      token.kind === 'verification' ||
      token.kind === 'login' ||
      token.kind === 'provider_login'
    ) {
      demandScope(access, token.claims.scope);
      return token;
    }
    const { showsProfile } = request.routeOptions.config;
    const caller = await findCaller(token, () => visitorOf(request).network, showsProfile);
    if (caller.kind === 'access' && access.scopes.includes('admin') && staffIsOn(deps.config))
      return admitStaff(deps, request, caller);
    demandScope(access, caller.claims.scope);
    if (access.recent && caller.kind === 'access' && !waivesRecentLogin(request)) {
      const acr = acrForRecent(deps.config, caller.account);
      demandAssurance(caller.claims, { acr, maxAge: stepUpMaxAge }, epochSeconds(deps.clock()));
    }
    return caller;
  }

  return async (request) => {
    if (request.is404) return;
    // `/verify` skips the origin check, because a proxy passes on the origin and the cookies of the
    // request that it guards.
    if (request.routeOptions.url !== '/verify') demandAllowedOrigin(request, deps.config);
    const access = accessFor(request.routeOptions.config.needs);
    if (access) request.credential = await authorize(request, access);
  };
}

/** The credential that the guard accepted, as the kind that the route's `needs` implies. */
export function credentialOf<Kind extends Credential['kind']>(
  { credential }: FastifyRequest,
  ...kinds: Kind[]
): Extract<Credential, { kind: Kind }> {
  if (!kinds.some((kind) => kind === credential?.kind)) {
    throw new Error(`The route's \`needs\` does not yield a credential of kind ${kinds.join()}`);
  }
  return credential as Extract<Credential, { kind: Kind }>;
}

function waivesRecentLogin(request: FastifyRequest): boolean {
  const field = request.routeOptions.config.withoutRecentLogin;
  if (field === undefined) return false;
  const fields = fieldsOfBody(request);
  return fields.length === 1 && fields[0] === field;
}

function demandScope(access: RouteAccess, granted: string): void {
  const scopes = granted.split(' ');
  if (access.scopes.some((scope) => scopes.includes(scope))) return;
  throw new Problem(
    'insufficient_scope',
    `This token's scope is "${granted}". This route needs ${describe(access)}.`,
  );
}

const TOKEN_NAMES: Record<RouteAccess['scopes'][number], string> = {
  user: 'an access_token',
  'factor:enroll': 'an enrollment_token',
  'challenge:totp': 'a challenge_token',
  'challenge:webauthn': 'the challenge_token of an account with a passkey',
  'login:webauthn': 'a login_token',
  'login:provider': 'the login_token from POST /login/provider/options',
  'identity:link': 'a link_token',
  'action:redeem': 'an action_token',
  'password:reset': 'a reset_token',
  'email:verify': 'a verification_token',
  admin: 'the ADMIN_TOKEN',
  service: 'the SERVICE_TOKEN',
};

function describe({ scopes, refresh }: RouteAccess): string {
  const bearer = scopes.map((scope) => TOKEN_NAMES[scope]).join(' or ');
  const ways = [
    refresh && 'refresh_token in the body, or the refresh cookie',
    bearer && `${bearer}, sent as Authorization: Bearer`,
  ];
  return ways.filter(Boolean).join(', or ');
}

function readRefreshToken(request: FastifyRequest): string | undefined {
  const sent = (request.body as { refresh_token?: unknown } | undefined)?.refresh_token;
  return typeof sent === 'string' ? sent : readCookie(request, REFRESH_COOKIE);
}

/**
 * Ignores an invalid bearer token, so that an expired access token cannot block a logout by cookie.
 */
async function sessionOfBearer(
  { tokens }: Deps,
  request: FastifyRequest,
): Promise<string | undefined> {
  const bearer = readBearer(request.headers.authorization);
  try {
    const token = bearer ? await tokens.verify(bearer) : undefined;
    return token?.kind === 'access' ? token.claims.sid : undefined;
  } catch (error) {
    if (error instanceof Problem && error.code === 'invalid_token') return undefined;
    throw error;
  }
}
