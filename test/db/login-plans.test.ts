import t from 'tap';
import { openGate } from '../support/gate.ts';
import { needsServer } from '../support/needs.ts';
import { logIn, signUpWith2fa } from '../support/users.ts';

const LOGINS = 12;
/** Postgres plans a prepared statement this many times before it may keep one plan for all values. */
const TRIAL_PLANS = 5;

t.test(
  'Postgres keeps a plan for every statement of a login',
  needsServer('reads the prepared statements of one backend'),
  async (t) => {
    const gate = await openGate(t, { DATABASE_POOL_SIZE: '1' });
    // Only the app's own backend can see its prepared statements, so a trigger copies them out.
    await gate.sql(`create table public.seen as table pg_prepared_statements with no data;
      create function public.copy_statements() returns trigger language plpgsql as $$ begin
        delete from public.seen;
        insert into public.seen table pg_prepared_statements;
        return null;
      end $$;
      create trigger copy_statements after insert on stepgate.events
        execute function public.copy_statements()`);
    const user = await signUpWith2fa(gate);
    for (let login = 0; login < LOGINS; login++) await logIn(gate, user);

    const often = await gate.sql(
      `select statement, custom_plans::int from public.seen where generic_plans + custom_plans >= ${LOGINS}`,
    );
    t.ok(often.length >= 10, `${often.length} statements ran in every login`);
    t.strictSame(
      often.filter(({ custom_plans }) => custom_plans > TRIAL_PLANS),
      [],
    );
  },
);
