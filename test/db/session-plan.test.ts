import t from 'tap';
import { APP_TOKEN, inParallel, openGate } from '../support/gate.ts';
import { copyAccountAndSession, ok, signUp } from '../support/users.ts';

const ROWS = 1000;
const TABLES = ['accounts', 'sessions'];
const headers = { 'stepgate-app-token': APP_TOKEN };

const CHECKS = {
  'GET /me': (gate, user) => gate.get('/me', user.access),
  'POST /session': (gate, user) =>
    gate.post('/session', { refresh_token: user.refresh }, { headers }),
};

for (const [route, check] of Object.entries(CHECKS)) {
  t.test(
    `${route} reads one session, also with a plan that was made for empty tables`,
    async (t) => {
      const gate = await openGate(t, { DATABASE_POOL_SIZE: '1', APP_TOKEN });
      for (const table of TABLES)
        await gate.sql(`alter table stepgate.${table} set (autovacuum_enabled = off)`);
      await gate.sql('vacuum analyze');
      const user = await signUp(gate);
      // From a query's sixth run on, Postgres may keep one plan for all values.
      for (let round = 0; round < 8; round++) await ok(check(gate, user));
      await copyAccountAndSession(gate, ROWS);
      // Requests that arrive together share one query.
      for (let round = 0; round < 8; round++) await inParallel(32, () => ok(check(gate, user)));

      // A backend reports its statistics as it ends.
      await gate.sql(`select pg_terminate_backend(pid, 5000) from pg_stat_activity
      where datname = current_database() and pid <> pg_backend_pid()`);
      for (const table of TABLES) {
        const [{ read }] = await gate.sql(
          'select sum(idx_tup_read)::int as read from pg_stat_user_indexes where relname = $1',
          [table],
        );
        t.ok(read > 0 && read < 100, `${read} index entries of ${table} were read`);
      }
    },
  );
}
