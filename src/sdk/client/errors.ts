import type { components } from '../../../openapi/types.js';

/** The objects of the HTTP API by name, as in `Schemas['Me']`. */
export type Schemas = components['schemas'];
/** The body of an error response. */
export type Problem = Schemas['Problem'];
/**
 * One of Stepgate's error codes, or one of the client's own:
 *
 * - `network_error`: Stepgate could not be reached, or did not respond within `timeout`.
 * - `passkey_cancelled`: the user chose no passkey.
 * - `passkey_unsupported`: the browser cannot use passkeys on this page.
 * - `provider_flow_unknown`: this browser or app did not begin the flow that a callback URL answers.
 * - `storage_unavailable`: the client cannot store a flow with an identity provider.
 */
export type ErrorCode =
  | Problem['code']
  | 'network_error'
  | 'passkey_cancelled'
  | 'passkey_unsupported'
  | 'provider_flow_unknown'
  | 'storage_unavailable';
/** A function that sends a request, as `fetch` does. */
export type Send = (request: Request) => Promise<Response>;

/** The error that the client throws. It is an `Error` whose `message` says what to do. */
export class StepgateError extends Error {
  override name = 'StepgateError';
  /** The stable name of the error. */
  readonly code: ErrorCode;
  /**
   * The response body, which may have `field` or `retry_after`. Undefined if Stepgate sent none.
   */
  readonly problem: Problem | undefined;

  constructor(code: ErrorCode, message: string, problem?: Problem, cause?: unknown) {
    super(message, { cause });
    this.code = code;
    this.problem = problem;
  }
}

export function hasCode(error: unknown, code: ErrorCode): error is StepgateError {
  return error instanceof StepgateError && error.code === code;
}

/** Reads a clone of the response, so that the caller can still read the body. */
export async function readProblem(response: Response): Promise<Problem | undefined> {
  const body = (await response
    .clone()
    .json()
    .catch(() => null)) as Partial<Problem> | null;
  return typeof body?.code === 'string' ? (body as Problem) : undefined;
}

export async function errorOf(response: Response): Promise<StepgateError> {
  const problem = await readProblem(response);
  return problem
    ? new StepgateError(problem.code, problem.detail, problem)
    : new StepgateError(
        'unavailable',
        `The response (status ${response.status}) did not come from Stepgate.`,
      );
}
