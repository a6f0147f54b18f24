import type { Socket } from 'node:net';
import pg from 'pg';
import { Problem } from '../protocol/problems.js';
import {
  applyConnectionSettings,
  type ConnectionSettings,
  STATEMENT_TIMEOUT_MS,
} from './connection-settings.js';
import { pipeline } from './pipeline.js';
import type { Connection, Isolation, Rows } from './pool.js';
import { forgetStalePlans, statementName } from './prepared.js';

const ANSWER_TIMEOUT_MS = STATEMENT_TIMEOUT_MS + 1000;

// SQLSTATEs of temporary failures after which the connection is still usable: rollback, lock
// timeout, cancelled statement, full disk and out of memory.
const BUSY = /^(40|55P03|57014|53[12]00)/;
// SQLSTATEs after which the connection is discarded: connection failure, lack of resources,
// shutdown, I/O error, transaction timeouts, and a server that is read-only after a failover.
const LOST = /^(08|53|57|58|25P03|25P04|25006)/;

const settingsOfClient = new WeakMap<pg.PoolClient, ConnectionSettings>();

/**
 * Wraps a client from the pool until it is released. Every outage, including a query that hangs,
 * becomes an `unavailable` error.
 */
export async function wrapClient(client: pg.PoolClient, noTimeout: boolean): Promise<Connection> {
  let lost: Problem | undefined;
  let inTransaction = false;

  async function send(text: string, values?: readonly unknown[], name?: string): Promise<Rows> {
    // Fail immediately, so that the rollback after an outage does not wait for a second timeout.
    if (lost) throw lost;
    const timer = noTimeout ? undefined : setTimeout(() => abandon(client), ANSWER_TIMEOUT_MS);
    // Corking the socket sends all the queries of this tick in one write.
    const { stream } = (client as pg.Client & pg.PoolClient).connection;
    if (!stream.writableCorked) {
      stream.cork();
      process.nextTick(() => stream.uncork());
    }
    try {
      return await submit(client, text, values, name);
    } catch (error) {
      // The error's own stack leads only to the socket. This one leads to the query's caller.
      Error.captureStackTrace(error as Error);
      const code = error instanceof pg.DatabaseError ? (error.code ?? '') : '08000';
      if (BUSY.test(code) || forgetStalePlans(error)) throw unavailable(error);
      throw LOST.test(code) ? (lost ??= unavailable(error)) : error;
    } finally {
      clearTimeout(timer);
    }
  }

  function begin(isolation: Isolation): Promise<Rows> {
    return send(`begin isolation level ${isolation}${settings.localSettings}`);
  }

  async function query(text: string, values: readonly unknown[]): Promise<Rows> {
    if (settings.pooled && !inTransaction) {
      // Through a pooler, settings last for one transaction. Some poolers answer only the first
      // transaction of a round trip, which is safe here: Kysely takes a connection for each such query.
      return (await pipeline([begin('read committed'), send(text, values), send('commit')]))[1];
    }
    const prepare = !noTimeout && !settings.pooled && values.length > 0;
    return send(text, values, prepare ? statementName(text) : undefined);
  }

  const settings =
    settingsOfClient.get(client) ??
    (await applyConnectionSettings(client, noTimeout, send).catch((error: unknown) => {
      client.release(true);
      throw error;
    }));
  settingsOfClient.set(client, settings);
  return {
    query,
    begin(isolation) {
      inTransaction = true;
      return begin(isolation);
    },
    release: (discard = false) => client.release(discard || lost !== undefined),
  };
}

/** Does what `client.query({ text, values, name })` does, without pg's slow copy of that object. */
function submit(
  client: pg.PoolClient,
  text: string,
  values: readonly unknown[] | undefined,
  name: string | undefined,
): Promise<Rows> {
  return new Promise((resolve, reject) => {
    const query = new pg.Query(text, values as unknown[], (error, result) =>
      error ? reject(error) : resolve(result),
    );
    client.query(Object.assign(query, { name }));
  });
}

/**
 * Cancels the running statement and closes the socket. Closing alone is not enough, because a
 * backend that is waiting, for example for a standby, does not notice a closed socket.
 */
function abandon(client: pg.PoolClient): void {
  const { host, port, processID, secretKey } = client as unknown as Record<string, string | number>;
  const canceller = new pg.Connection() as unknown as Canceller;
  canceller
    .on('error', () => undefined)
    .on('connect', () => canceller.cancel(processID, secretKey));
  if (String(host).startsWith('/')) canceller.connect(`${host}/.s.PGSQL.${port}`);
  else canceller.connect(port, host);
  canceller.stream.unref().setTimeout(ANSWER_TIMEOUT_MS, () => canceller.stream.destroy());
  (client as pg.Client & pg.PoolClient).connection.stream.destroy(
    new Error('Postgres did not answer'),
  );
}

/** The part of pg's `Connection` that its types leave out. */
interface Canceller extends NodeJS.EventEmitter {
  stream: Socket;
  connect(portOrPath: unknown, host?: unknown): void;
  cancel(processID: unknown, secretKey: unknown): void;
}

export function unavailable(cause: unknown): Problem {
  return new Problem('unavailable', 'The database does not answer. Try again shortly.', { cause });
}
