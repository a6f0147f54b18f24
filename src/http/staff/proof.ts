import type { FastifyRequest, preHandlerHookHandler } from 'fastify';
import { createCallerFinder, type FindCaller } from '../../flows/accounts/caller.js';
import { demandMayActOnId } from '../../flows/admin/staff-limits.js';
import type { Deps } from '../../flows/deps.js';
import { approvalOf } from '../../flows/step-up/approval.js';
import { redeem } from '../../flows/step-up/redeem.js';
import { demandAssurance } from '../../protocol/assurance.js';
import { invalidField, Problem } from '../../protocol/problems.js';
import { epochSeconds } from '../../protocol/time.js';
import { userOf, visitorOf } from '../visitor.js';
import type { Staff } from './admit.js';
import { detailsOf } from './details.js';
import { rehearse } from './rehearse.js';

/**
 * Creates the preHandler that demands the proof of a staff member's write. It runs after the scope
 * guard and after validation. Every other refusal comes first, so that nobody answers a prompt for a
 * request that then fails.
 */
export function createProofGuard(deps: Deps): preHandlerHookHandler {
  const findCaller = createCallerFinder(deps.db, deps.clock);

  async function demandProof(request: FastifyRequest, staff: Staff): Promise<void> {
    refuseExtraInput(request);
    const { id } = request.params as { id?: string };
    if (id !== undefined) await demandMayActOnId(deps, visitorOf(request), id);

    if (staff.rule.proof === 'approval') {
      await demandApproval(deps, findCaller, request, staff);
    } else {
      const demand = { acr: staff.acr, maxAge: deps.config.stepUpMaxAge };
      demandAssurance(staff.claims, demand, epochSeconds(deps.clock()));
    }
  }

  // Every request passes this hook, so it is not async: a promise would slow each of them.
  return (request, _reply, done) => {
    const staff = request.credential;
    if (staff?.kind !== 'staff' || staff.rule.proof === 'nothing') done();
    else demandProof(request, staff).then(() => done(), done);
  };
}

/** With `ADMIN_TOKEN`, unknown input is ignored. From staff, a misspelled `reason` must not be lost. */
function refuseExtraInput({ body, query, routeOptions }: FastifyRequest): void {
  const fields = Object.keys(body as object);
  if (fields.includes('password')) {
    const detail = 'Staff cannot choose a password for someone. Send `invite: true` instead.';
    throw new Problem('insufficient_scope', detail, { field: 'password' });
  }
  const [extra] = [
    ...Object.keys(query as object).filter((name) => name !== 'reason'),
    ...(routeOptions.schema?.body ? [] : fields),
  ];
  if (extra !== undefined)
    throw invalidField(extra.slice(0, 64).toWellFormed(), 'is not a field of this request');
}

/** Redeems the `Action-Token`, and refuses in the same way as a guard. */
async function demandApproval(
  deps: Deps,
  findCaller: FindCaller,
  request: FastifyRequest,
  { account, acr }: Staff,
): Promise<void> {
  const { url, schema } = request.routeOptions;
  const action = schema?.operationId ?? `${request.method} ${url}`;
  const details = detailsOf(request);
  const required = (detail?: string): Problem =>
    new Problem('approval_required', detail, { action, details, acr_values: acr });

  const sent = request.headers['action-token'];
  if (typeof sent !== 'string') {
    await rehearse(deps, request);
    throw required();
  }

  const intent = { sub: account.id, acr, ...approvalOf(action, details) };
  // The redemption is an event of the staff member's own account. It must not hold the reason,
  // which is erased with the account that it is about.
  const visitor = userOf(request);
  try {
    const token = await deps.tokens.verify(sent);
    if (token.kind !== 'action') throw new Problem('invalid_token');
    const approver = await findCaller(token, () => visitor.network);
    await redeem(deps, visitor, { ...token, account: approver.account }, intent);
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    if (error.code === 'action_mismatch') throw required(error.message);
    // Never answer 401 here. The access token is valid, and a client would react by refreshing.
    if (error.code !== 'invalid_token') throw error;
    throw required('The Action-Token is spent, expired or not valid. Approve the action again.');
  }
}
