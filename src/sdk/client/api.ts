import createFetchClient, { type Client } from 'openapi-fetch';
import type { paths } from '../../../openapi/types.js';
import { lostInJson, lostInJsonMessage } from '../../protocol/json.js';
import { errorOf, type Send, StepgateError } from './errors.js';
import { browser } from './shared.js';

/**
 * An openapi-fetch client for every route, typed from the OpenAPI document. It throws errors
 * instead of returning them.
 */
export type Api = Client<paths>;

export interface Endpoint {
  url: string;
  useCookie: boolean;
}

export function createApi(
  { url, useCookie }: Endpoint,
  send: Send,
  headers?: Record<string, string>,
): Api {
  return createFetchClient<paths>({
    baseUrl: url,
    headers,
    ...(url.startsWith('/') && { Request: explainingRelativeUrl(url) }),
    credentials: useCookie ? 'include' : 'omit',
    bodySerializer(body: unknown) {
      for (const field of ['details', 'profile', 'context']) {
        const lost = lostInJson((body as Record<string, unknown>)[field] ?? null, field);
        if (lost) throw new StepgateError('invalid_request', lostInJsonMessage(lost));
      }
      return JSON.stringify(body);
    },
    async fetch(request) {
      const response = await send(withBody(request));
      if (!response.ok) throw await errorOf(response);
      return response;
    },
  });
}

/** A server can create a client with a relative URL while it renders, but cannot call with it. */
function explainingRelativeUrl(url: string): typeof Request {
  return new Proxy(Request, {
    construct(Native, [input, init]: ConstructorParameters<typeof Request>) {
      try {
        return new Native(input, init);
      } catch (cause) {
        if (browser.document) throw cause;
        throw new TypeError(
          `stepgate/client: the relative url "${url}" works only in a browser. On a server, use stepgate/server.`,
          { cause },
        );
      }
    },
  });
}

/** For a POST without a body, some versions of Expo on Android throw, and others send a NUL byte. */
function withBody(request: Request): Request {
  // React Native's `Request` has no `body` property, but every body here comes with a content type.
  if (request.method !== 'POST' || request.headers.has('content-type')) return request;
  const headers = new Headers(request.headers);
  headers.set('content-type', 'application/json');
  return new Request(request, { headers, body: '{}' });
}

export async function dataOf<T>(call: Promise<{ data?: T }>): Promise<T> {
  return (await call).data as T;
}

export function bearer(token: string): { authorization: string } {
  return { authorization: `Bearer ${token}` };
}
