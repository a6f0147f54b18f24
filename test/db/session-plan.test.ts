import t from 'tap';
import { APP_TOKEN, openGate } from '../support/gate.ts';
import { ok, signUp } from '../support/users.ts';

const SESSIONS = 1000;
const COPIED = `account_id, use_cookie, amr, acr, remembered_device, address, created_at, last_used_at, expires_at`;
const headers = { 'stepgate-app-token': APP_TOKEN };

const CHECKS = {
  'GET /me': (gate, user) => gate.get('/me', user.access),
  'POST /session': (gate, user) =>
    gate.post('/session', { refresh_token: user.refresh }, { headers }),
};

for (const [route, check] of Object.entries(CHECKS)) {
  t.test(`${route} reads one session, also with the statistics of an empty table`, async (t) => {
    const gate = await openGate(t, { DATABASE_POOL_SIZE: '1', APP_TOKEN });
    await gate.sql('alter table stepgate.sessions set (autovacuum_enabled = off)');
    await gate.sql('vacuum analyze');
    const user = await signUp(gate);
    await gate.sql(`insert into stepgate.sessions (id, ${COPIED})
      select gen_random_uuid(), ${COPIED} from stepgate.sessions, generate_series(1, ${SESSIONS})`);
    // Requests that arrive together share one query. From a query's sixth run on, Postgres may keep
    // one plan for all values.
    for (let round = 0; round < 8; round++)
      await Promise.all(Array.from({ length: 32 }, () => ok(check(gate, user))));

    // A backend reports its statistics as it ends.
    await gate.sql(`select pg_terminate_backend(pid, 5000) from pg_stat_activity
      where datname = current_database() and application_name = 'stepgate'`);
    const [{ read }] = await gate.sql(
      `select sum(idx_tup_read)::int as read from pg_stat_user_indexes where relname = 'sessions'`,
    );
    t.ok(read > 0 && read < SESSIONS, `${read} index entries were read`);
  });
}
