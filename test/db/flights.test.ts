import t from 'tap';
import { newDatabase } from '../support/database.ts';
import { atDistance } from '../support/distance.js';
import { openGate, SERVICE_TOKEN } from '../support/gate.ts';
import { needsServer } from '../support/needs.ts';
import { challengeFor, nextCode, ok, signUpWith2fa } from '../support/users.ts';

t.test(
  'a two-step login waits for Postgres six times, from a known network or a new one',
  needsServer('counts the round trips of a direct connection'),
  async (t) => {
    const link = await atDistance(await newDatabase(t), 1);
    t.teardown(link.close);
    const gate = await openGate(t, {
      DATABASE_URL: link.url,
      DATABASE_POOL_SIZE: '1',
      SERVICE_TOKEN,
    });
    const user = await signUpWith2fa(gate);
    for (const network of [() => '127.0.0.1', (n) => `192.0.2.${n}`]) {
      // The least of a few, since the timer that sweeps may come in between.
      const waits = [];
      for (let n = 1; n <= 3; n++) {
        const [before, from] = [link.waits, network(n)];
        const { challenge_token: token } = await ok(
          gate.post('/login', user.credentials, { from }),
        );
        await ok(gate.post('/challenge/totp', { code: nextCode(gate, user) }, { token, from }));
        waits.push(link.waits - before);
      }
      t.equal(Math.min(...waits), 6);
    }
  },
);

t.test(
  'a write that fails in the flight of the commit gives no tokens, and spends nothing',
  async (t) => {
    const gate = await openGate(t, { DATABASE_POOL_SIZE: '1' });
    const user = await signUpWith2fa(gate);
    const [token, code] = [await challengeFor(gate, user), nextCode(gate, user)];
    await gate.sql(
      `create function public.full() returns trigger language plpgsql as $$ begin raise disk_full; end $$`,
    );
    // The first also fails statements that the connection has not prepared yet.
    for (const table of ['spent_tokens', 'sessions']) {
      await gate.sql(
        `create trigger fail before insert on stepgate.${table} for each row execute function public.full()`,
      );
      t.equal(
        (await gate.post('/challenge/totp', { code }, token)).outcome,
        '503 unavailable',
        table,
      );
      await gate.sql(`drop trigger fail on stepgate.${table}`);
    }
    t.equal((await gate.post('/challenge/totp', { code }, token)).outcome, '200');
  },
);
