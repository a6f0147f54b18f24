import t from 'tap';
import { newDatabase, SECRET_KEY } from '../support/database.ts';
import { inParallel, openGate, SERVICE_TOKEN } from '../support/gate.ts';
import { openListeningGate } from '../support/listen.ts';
import { askForCode, drained, newAddress, openMailGate } from '../support/mail.ts';
import { throughPgBouncer } from '../support/pgbouncer.ts';
import { serve, stepgate } from '../support/process.ts';
import { walkThrough } from '../support/readme.ts';
import { openReceiver } from '../support/receiver.ts';
import { revocationsArrive } from '../support/revocations.ts';
import { HASH, HEADER, runImport } from '../support/transfer.ts';
import { behavesAsEver, newUntidyDatabase, survivesAStall } from '../support/untidy-database.ts';
import { ok, PASSWORD, signUpWith2fa } from '../support/users.ts';

t.test('everything works through PgBouncer in transaction mode', async (t) => {
  const env = { DATABASE_URL: await throughPgBouncer(t, await newDatabase(t)), SECRET_KEY };

  const [first, second] = await inParallel(2, () => serve(t, env));
  await walkThrough(t, first.url);
  await inParallel(10, async () => ok(second.get('/me', (await signUpWith2fa(second)).access)));
  t.match((await runImport(t, env, [HEADER, `bob,${HASH},,f`])).stdout, /^Imported: 1/);
  t.match((await stepgate(t, ['export'], env)).stderr, /^Exported 12/);
  t.equal((await stepgate(t, ['keys', 'rotate'], env)).status, 0);
});

t.test("through PgBouncer too, the database's defaults and stalls change nothing", async (t) => {
  const direct = await newUntidyDatabase(t);
  const gate = await openGate(t, { DATABASE_URL: await throughPgBouncer(t, direct) });
  await behavesAsEver(t, gate, direct);
  await survivesAStall(t, gate, direct);
});

t.test('through PgBouncer, two instances deliver each mail and webhook once', async (t) => {
  const receiver = await openReceiver(t);
  const { gate, box } = await openMailGate(t, {
    ...receiver.settings,
    DATABASE_URL: await throughPgBouncer(t, await newDatabase(t)),
  });
  const gates = [gate, await gate.twin()];
  await inParallel(10, async (n) =>
    ok(
      (
        await askForCode({ gate: gates[n % 2], box }, '/signup/email', {
          email: newAddress(),
          password: PASSWORD,
        })
      ).send(),
    ),
  );
  await drained(gate);
  t.strictSame([receiver.hooks.length, box.mails.length], [10, 0]);
});

t.test('through PgBouncer, every revocation reaches a guard', async (t) => {
  const direct = await newDatabase(t);
  const gate = await openListeningGate(t, {
    SERVICE_TOKEN,
    DATABASE_URL: await throughPgBouncer(t, direct),
  });
  await revocationsArrive(t, [gate, await gate.twin()], direct);
});
