import { type Expression, type RawBuilder, sql } from 'kysely';
import {
  type Counter,
  type Counters,
  countStatement,
  KIND_OF_ROW,
  type Limits,
  limitsOf,
  refuseUnlessCounted,
} from '../../core/attempts/attempts.js';
import { knowsNetwork } from '../../core/attempts/networks.js';
import { type AttemptKind, PASSWORD } from '../../core/attempts/schedules.js';
import { compiledOnce, type Placeholders } from '../../db/compiled-once.js';
import type { Db } from '../../db/tables.js';
import type { LoginName } from '../accounts/login-name.js';
import { type Account, emailSubject, selectAccounts } from '../accounts/queries.js';
import type { Deps } from '../deps.js';

export interface Candidate extends Account {
  passwordHash: string;
  /** The remembered device whose token the caller sent. */
  deviceId: string | null;
}

interface Found {
  account: Candidate | null;
  decoyHash: string | null;
}

interface LoginAttempt extends LoginName {
  /** What the attempt is counted under, whether or not the name has an account. */
  subject: string;
  network: string;
  deviceIds: string[];
}

/**
 * Finds the account and counts the attempt as failed, in one statement. Throws if the limit is
 * reached, so a caller never holds a password hash that it may not check.
 */
export async function findAndCount(
  { db, keys, clock }: Deps,
  { usernameKey, emailKey, subject, network, deviceIds }: LoginAttempt,
): Promise<Found & { counters: Counters }> {
  const now = clock();
  const lookup = { usernameKey, subject, network, deviceIds, limits: limitsOf(PASSWORD, now) };
  // Usernames and email addresses fold different spellings together. A name that could be either
  // is counted as both, so no spelling gets more guesses and no count shows which one matched.
  const email = emailKey && { key: emailKey, subject: emailSubject(keys, emailKey) };
  const [row] = await (email ? byUsernameOrEmail(db, { lookup, email }) : byUsername(db, lookup));
  if (!row) throw new Error('The statement that counts a login returned no row.');

  const { account, decoyHash, kind, place, counted } = row;
  const counter = { subject, kind, place };
  const counters: Counters = email ? [counter, { subject: email.subject, kind, place }] : [counter];
  await refuseUnlessCounted(db, counters, counted, now);
  return { account, decoyHash, counters };
}

type Lookup = Record<'usernameKey' | 'subject' | 'network', string> & {
  deviceIds: string[];
  limits: Limits;
};
type Row = Found & Required<Pick<Counter, 'kind' | 'place'>> & { counted: number };

const byUsername = compiledOnce<Lookup, Row>(
  (lookup, db) => sql`
    with ${accountAndCounter(db, lookup, sql`username_key = ${lookup.usernameKey}`)},
    as_username as (${countUnder(lookup.subject, lookup, sql`from counter`)})
    ${selectRow(lookup, sql`(select count(*) from as_username)`)}`,
);

/**
 * An existing username wins over a verified email address. `as_email` selects from `as_username`, so
 * it counts only if that counter accepted the attempt, and the two rows are always locked in this order.
 */
const byUsernameOrEmail = compiledOnce<
  { lookup: Lookup; email: Record<'key' | 'subject', string> },
  Row
>(({ lookup, email }, db) => {
  const hasName = sql<boolean>`accounts.id = coalesce(
    (select id from stepgate.accounts where username_key = ${lookup.usernameKey}),
    (select account_id from stepgate.emails where email_key = ${email.key}))`;
  return sql`
    with ${accountAndCounter(db, lookup, hasName)},
    as_username as (${countUnder(lookup.subject, lookup, sql`from counter`)}),
    as_email as (${countUnder(email.subject, lookup, sql`from counter, as_username`)})
    ${selectRow(lookup, sql`(select count(*) from as_username) + (select count(*) from as_email)`)}`;
});

/**
 * Defines `account`, which has no row for an unknown name, and `counter`, which always has one.
 * A stranger's failures must not lock the owner out, so the owner's remembered devices and known
 * networks have their own counters. The first choice that applies is the counter.
 */
function accountAndCounter(
  db: Db,
  { network, deviceIds, limits: { now } }: Placeholders<Lookup>,
  hasName: Expression<boolean>,
): RawBuilder<unknown> {
  const device = sql`(select id from stepgate.devices
    where account_id = accounts.id and id = any(${deviceIds}) and expires_at > ${now} limit 1)`;
  const account = selectAccounts(db)
    .select(['password_hash as passwordHash', device.as('deviceId')])
    .select(knowsNetwork(network, 'aal1', now).as('knownNetwork'))
    .where(hasName);
  const choice = (
    rank: number,
    kind: AttemptKind,
    place: Expression<unknown>,
  ): RawBuilder<unknown> =>
    sql`select ${sql.lit(rank)} as rank, ${sql.lit(kind)} as kind, ${place}::text as place`;
  return sql`account as ${account},
    counter as (
      ${choice(1, 'password_device', sql`"deviceId"`)} from account where "deviceId" is not null
      union all ${choice(2, 'password_known_network', network)} from account where "knownNetwork"
      union all ${choice(3, 'password', sql`null`)}
      order by rank limit 1)`;
}

function countUnder(
  subject: Expression<string>,
  { limits }: Placeholders<Lookup>,
  from: RawBuilder<unknown>,
): RawBuilder<unknown> {
  return countStatement({ key: { subject, kind: KIND_OF_ROW }, limits }, from);
}

function selectRow(
  { subject }: Placeholders<Lookup>,
  counted: RawBuilder<unknown>,
): RawBuilder<Row> {
  return sql`select (select to_json(account) from account) as account,
    ${decoyHashFor(subject)} as "decoyHash", kind, place, (${counted})::int as counted from counter`;
}

/**
 * The hash that is checked if the username is unknown. The decoy is the hash of a real account, and
 * always the same one for a given username. Unknown usernames therefore show the same distribution
 * of hash algorithms and costs as real ones, including imported ones. The decoy account is the one
 * whose id follows `subject`. An imported account whose id is not random is found through a random
 * value in `decoy_points`.
 */
function decoyHashFor(subject: Expression<string>): RawBuilder<string | null> {
  return sql`(select password_hash from stepgate.accounts where id = coalesce(
    (select id from (
      (select id as point, id from stepgate.accounts where id >= ${subject} order by id limit 1) union all
      (select point, account_id from stepgate.decoy_points where point >= ${subject} order by point limit 1)) next order by point limit 1),
    (select id from stepgate.accounts order by id limit 1)))`;
}
