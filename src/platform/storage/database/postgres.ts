import pg from "pg";
import { UnavailableError } from "../../../base/errors/api-errors.js";
import { reasonOf, StartupError } from "../../../base/errors/startup-error.js";
import type { Logger } from "../../../base/logging/logger.js";
import { withDeadline } from "../deadline.js";
import { adviceOn } from "./connection-advice.js";
import { type MigrateOptions, migrate } from "./migrate.js";
import {
  SELECT_SESSION_FACTS,
  type SessionFacts,
  searchPathOf,
  sessionSettingsOf,
} from "./session-settings.js";
import { isOutage } from "./sql-errors.js";
import { type Connection, createDatabase, type Database, PREPARED } from "./tables.js";
import { type Send, sendThroughPooler } from "./through-pooler.js";

const TIMEOUT_MS = 2000;
const START_TIMEOUT_MS = 5000;
/** A new connection delays its request by many queries' time. Cloud gateways drop silent ones after 4 minutes. */
const IDLE_CONNECTION_MS = 180_000;

export interface Target {
  url: string;
  /** Without one, the first in the user's search path. */
  schema?: string;
  poolSize: number;
}

/** Connects and migrates. Outages then reject with `UnavailableError`, as do delays unless `isPatient`. */
export async function openPostgres(
  target: Target,
  logger: Logger,
  isPatient: boolean,
  options: MigrateOptions,
): Promise<Database> {
  // A migration, or the wait for another instance's, may take longer than any request may.
  const migrating = connectPatiently(target, logger);
  const schema = await migrate(migrating, target.schema, options).catch(async (error: unknown) => {
    await migrating.destroy();
    throw error instanceof StartupError ? error : unusable(error);
  });
  if (isPatient) return migrating;
  await migrating.destroy();
  return connect({ ...target, schema }, logger, TIMEOUT_MS);
}

export function connectPatiently(target: Target, logger: Logger): Database {
  return connect(target, logger);
}

export function unusable(error: unknown): StartupError {
  const reason = reasonOf(error);
  const lines = [`Cannot use the PostgreSQL at DATABASE_URL: ${reason}`, adviceOn(reason)];
  return new StartupError(lines.filter(Boolean).join("\n"));
}

function connect({ url, schema, poolSize }: Target, logger: Logger, timeoutMs?: number): Database {
  // No settings go with the request to connect: poolers refuse them, drop them, or leave them to the next client.
  const pool = new pg.Pool({
    connectionString: url,
    keepAlive: true,
    max: poolSize,
    connectionTimeoutMillis: timeoutMs ?? START_TIMEOUT_MS,
    idleTimeoutMillis: IDLE_CONNECTION_MS,
  });
  // Without these listeners, a connection that breaks between two queries ends the process.
  pool.on("error", (error) => logger.warn({ error }, "lost an idle connection to PostgreSQL"));
  pool.on("connect", (client) => client.on("error", () => {}));

  // Kysely puts each connection in a WeakMap, where a new one for each query would wait for a full collection.
  const connections = new WeakMap<pg.PoolClient, Connection>();
  let searchPath: string | undefined;

  async function setUp(client: pg.PoolClient): Promise<Connection> {
    const [facts] = (await client.query(SELECT_SESSION_FACTS)).rows as [SessionFacts];
    searchPath ??= searchPathOf(schema, facts);
    const settings = sessionSettingsOf(searchPath, facts, timeoutMs);
    if (!/[?&]application_name=/.test(url)) settings.push("application_name = kagiban");
    // PostgreSQL greets a client with the id of its process. A pooler has many, and makes one up.
    const isDirect = facts.processId === Reflect.get(client, "processID");
    if (isDirect) await client.query(settings.map((setting) => `set ${setting}`).join("; "));
    const send = isDirect ? sendDirectly(client) : sendThroughPooler(client, settings);
    const connection = guard(client, send, timeoutMs);
    connections.set(client, connection);
    return connection;
  }

  return createDatabase({
    async connect(): Promise<Connection> {
      let client: pg.PoolClient | undefined;
      try {
        client = await pool.connect();
        return connections.get(client) ?? (await withDeadline(setUp(client), timeoutMs ?? START_TIMEOUT_MS));
      } catch (error) {
        client?.release(true);
        throw new UnavailableError("database", error);
      }
    },
    end: () => pool.end(),
  });
}

function guard(client: pg.PoolClient, send: Send, timeoutMs: number | undefined): Connection {
  let outage: UnavailableError | undefined;
  return {
    async query(sql, parameters) {
      // A rollback would wait behind the query that hangs. Closing the connection rolls back too.
      if (outage) throw outage;
      try {
        const query = send(sql, parameters);
        const { command, rowCount, rows } = await (timeoutMs ? withDeadline(query, timeoutMs) : query);
        return { command, rowCount: rowCount ?? 0, rows };
      } catch (error) {
        if (!isOutage(error)) throw error;
        outage = new UnavailableError("database", error);
        throw outage;
      }
    },
    release: (discard) => client.release(discard || outage !== undefined),
  };
}

function sendDirectly(client: pg.PoolClient): Send {
  return (sql, parameters) => client.query({ text: sql, values: parameters, name: statementNameOf(sql) });
}

const statementNames = new Map<string, string>();

function statementNameOf(sql: string): string | undefined {
  if (!sql.includes(PREPARED)) return undefined;
  if (!statementNames.has(sql)) statementNames.set(sql, `kagiban_${statementNames.size}`);
  return statementNames.get(sql);
}
