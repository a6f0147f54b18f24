// Planning a statement can take several times as long as running it.
import t from 'tap';
import { APP_TOKEN, openGate } from '../support/gate.ts';
import { needsServer, skipUnless } from '../support/needs.ts';
import { copyAccountAndSession, logIn, ok, signUpWith2fa } from '../support/users.ts';

skipUnless(needsServer('reads the prepared statements of one backend'));

const ROUNDS = 12;
/** Postgres plans a prepared statement this many times before it may keep one plan for all values. */
const TRIAL_PLANS = 5;
const headers = { 'stepgate-app-token': APP_TOKEN };

/** Only the app's own backend sees its prepared statements, so a trigger copies them at each event. */
function exposeStatements(gate) {
  return gate.sql(`
    create table public.statements as table pg_prepared_statements with no data;
    create function public.copy_statements() returns trigger language plpgsql as $$ begin
      delete from public.statements;
      insert into public.statements table pg_prepared_statements;
      return null;
    end $$;
    create trigger copy_statements after insert on stepgate.events
      execute function public.copy_statements()`);
}

t.test('Postgres keeps its plans for logins, refreshes and single session checks', async (t) => {
  const gate = await openGate(t, { DATABASE_POOL_SIZE: '1', APP_TOKEN });
  const user = await signUpWith2fa(gate);
  // The plans depend on the tables' statistics.
  await copyAccountAndSession(gate, 2000);
  await gate.sql('analyze');
  await exposeStatements(gate);

  for (let round = 0; round < ROUNDS; round++) {
    const { access, refresh } = await logIn(gate, user);
    await ok(gate.get('/me', access));
    await ok(gate.get('/verify', access));
    await ok(gate.post('/session', { refresh_token: refresh }, { headers }));
    await ok(gate.post('/refresh', { refresh_token: refresh }));
  }
  await logIn(gate, user);

  const frequent = await gate.sql(
    'select statement, custom_plans::int from public.statements where generic_plans + custom_plans >= $1',
    [ROUNDS],
  );
  t.ok(frequent.length >= 15, `${frequent.length} statements ran in every round`);
  const plannedAgain = frequent.filter(({ custom_plans }) => custom_plans > TRIAL_PLANS);
  t.strictSame(plannedAgain, []);
});
