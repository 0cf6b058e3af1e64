import { type Migration, sql } from "kysely";
import { reasonOf, StartupError } from "../../../base/errors/startup-error.js";
import { withMigrationLock } from "./migration-lock.js";
import * as usersAndOutbox from "./migrations/0001-users-and-outbox.js";
import * as accountLife from "./migrations/0002-account-life.js";
import * as endedSessions from "./migrations/0003-ended-sessions.js";
import * as searchKeys from "./migrations/0004-search-keys.js";
import * as filtersAndCounts from "./migrations/0005-filters-and-counts.js";
import * as identitiesAndInvitations from "./migrations/0006-identities-and-invitations.js";
import * as profilesAndLanguageTags from "./migrations/0007-profiles-and-language-tags.js";
import * as accountsFromElsewhere from "./migrations/0008-accounts-from-elsewhere.js";
import * as serviceKeys from "./migrations/0009-service-keys.js";
import * as webhookDeliveries from "./migrations/0010-webhook-deliveries.js";
import { ABANDONED_TRANSACTION_MS } from "./session-settings.js";
import { isUniqueViolation } from "./sql-errors.js";
import { misplacementOf, obstacleOf, type Survey, surveyOf } from "./survey.js";
import type { Database } from "./tables.js";

export type Migrations = Record<string, Migration>;

export interface MigrateOptions {
  /** Of a program that uses the library. They run after ours. */
  ownMigrations?: Migrations;
  /** Make the tables even though another schema of this database has an installation. */
  isNewInstallation?: boolean;
  onWait?(message: string): void;
}

/** Migrations, and the table that lists those that have run, in the form that Kysely's migrator gives it. */
interface History {
  owner: string;
  table: string;
  migrations: Migrations;
}

const OURS: History = {
  owner: "Kagiban",
  table: "kagiban_migrations",
  /** Append only: a released migration is never edited. */
  migrations: {
    "0001-users-and-outbox": usersAndOutbox,
    "0002-account-life": accountLife,
    "0003-ended-sessions": endedSessions,
    "0004-search-keys": searchKeys,
    "0005-filters-and-counts": filtersAndCounts,
    "0006-identities-and-invitations": identitiesAndInvitations,
    "0007-profiles-and-language-tags": profilesAndLanguageTags,
    "0008-accounts-from-elsewhere": accountsFromElsewhere,
    "0009-service-keys": serviceKeys,
    "0010-webhook-deliveries": webhookDeliveries,
  },
};

/**
 * While we wait for a table, the requests of running instances wait behind us. So this is shorter than
 * their time-out, and longer than the second after which autovacuum gives way.
 */
const TABLE_WAIT_MS = 1200;

export interface Standing extends Survey {
  state: "empty" | "behind" | "current" | "ahead";
  /** Why `migrate` would stop, and what to do about it. */
  refusal?: string;
}

/** Changes nothing. Throws where even a command that only reads must not go on. */
export async function standingOf(
  database: Database,
  schema: string | undefined,
  isNewInstallation = false,
): Promise<Standing> {
  const survey = await surveyOf(database, schema);
  if (survey.encoding !== "UTF8") {
    throw new StartupError(
      "The database at DATABASE_URL must be created with the encoding UTF8: createdb -E UTF8 -T template0",
    );
  }
  if (!survey.mayUse) {
    throw new StartupError(
      `${survey.user} may not use the schema ${survey.schema}. Make that user its owner.`,
    );
  }
  const done = await namesDone(database, survey.schema, OURS);
  if (done.some((name) => !(name in OURS.migrations))) {
    return { ...survey, state: "ahead", refusal: newerRelease(OURS) };
  }
  if (done.length === Object.keys(OURS.migrations).length) return { ...survey, state: "current" };
  const isFirst = done.length === 0;
  // A search path of one's own is how a program written for release 0.1.0 asks for a second installation.
  const isOnOwnPath = !schema && ![survey.user, "public"].includes(survey.schema);
  const misplacement = isFirst && !isNewInstallation && !isOnOwnPath && misplacementOf(survey);
  if (misplacement) throw new StartupError(misplacement);
  return { ...survey, state: isFirst ? "empty" : "behind", refusal: obstacleOf(survey, isFirst) };
}

/**
 * Runs our migrations, and then those of a program that uses the library. Each set runs in one transaction
 * under a lock, so that instances can start together. Returns the name of the schema.
 */
export async function migrate(
  database: Database,
  wantedSchema: string | undefined,
  { ownMigrations, isNewInstallation, onWait = () => {} }: MigrateOptions,
): Promise<string> {
  const { schema, refusal } = await standingOf(database, wantedSchema, isNewInstallation);
  if (refusal) throw new StartupError(refusal);

  async function run(db: Database, history: History): Promise<void> {
    // Most starts have nothing to do, and so no lock can hold them up.
    if (waitingOf(history, await namesDone(db, schema, history)).length === 0) return;
    await withMigrationLock(db, onWait, (transaction) => catchUp(transaction, schema, history)).catch(
      (error: unknown) => {
        throw error instanceof StartupError ? error : failure(history, reasonOf(error));
      },
    );
  }

  await run(database.withoutPlugins(), OURS);
  if (ownMigrations) {
    await run(database, { owner: "this app", table: "kagiban_app_migrations", migrations: ownMigrations });
  }
  return schema;
}

async function catchUp(transaction: Database, schema: string, history: History): Promise<void> {
  const bare = transaction.withoutPlugins();
  const table = sql.id(schema, history.table);
  // A program's migrations may take their time, and may not be safe to begin again.
  if (history === OURS) {
    await sql`set local lock_timeout = ${sql.lit(TABLE_WAIT_MS)}`.execute(bare);
    await sql`set local idle_in_transaction_session_timeout = ${sql.lit(ABANDONED_TRANSACTION_MS)}`.execute(
      bare,
    );
  }
  // `if not exists` would ask for the right to create a schema even where there is one.
  if (!(await surveyOf(bare, schema)).hasSchema) await sql`create schema ${sql.id(schema)}`.execute(bare);
  // Release 0.1.0 makes this table before it takes the lock, so it may be doing that right now.
  await sql`savepoint before_table`.execute(bare);
  await sql`create table if not exists ${table} (
    name varchar(255) primary key, "timestamp" varchar(255) not null
  )`
    .execute(bare)
    .catch((error: unknown) => {
      if (!isUniqueViolation(error)) throw error;
      return sql`rollback to before_table`.execute(bare);
    });
  await sql`release before_table`.execute(bare);
  // Through a pooler, release 0.1.0 may have taken its lock on the very connection that we have now.
  await sql`lock table ${table}`.execute(bare);

  for (const [name, migration] of waitingOf(history, await namesDone(bare, schema, history))) {
    await migration.up(transaction);
    await sql`insert into ${table} values (${name}, ${new Date().toISOString()})`.execute(bare);
  }
}

async function namesDone(database: Database, schema: string, { table }: History): Promise<string[]> {
  const bare = database.withoutPlugins();
  const found =
    await sql`select 1 from pg_tables where schemaname = ${schema} and tablename = ${table}`.execute(bare);
  if (found.rows.length === 0) return [];
  const { rows } = await sql<{ name: string }>`select name from ${sql.id(schema, table)}`.execute(bare);
  return rows.map(({ name }) => name);
}

function waitingOf(history: History, done: readonly string[]): [name: string, migration: Migration][] {
  if (done.some((name) => !(name in history.migrations))) throw new StartupError(newerRelease(history));
  const all = Object.entries(history.migrations).sort(([one], [other]) => (one < other ? -1 : 1));
  const skipped = all.slice(0, done.length).find(([name]) => !done.includes(name));
  if (skipped)
    throw failure(history, `${skipped[0]} is new, so its name must sort after those that have run.`);
  return all.slice(done.length);
}

function newerRelease({ owner }: History): string {
  return `The database was migrated by a newer release of ${owner}. Run that release.`;
}

function failure({ owner }: History, reason: string): StartupError {
  return new StartupError(`The migrations of ${owner} failed, and changed no data: ${reason}`);
}

/** Our tables, empty. They are gone before the transaction ends, so that no pooler's connection keeps them. */
export function withTemporaryTables<Result>(
  database: Database,
  work: (standIn: Database) => Promise<Result>,
): Promise<Result> {
  return database.transaction().execute(async (transaction) => {
    await sql`savepoint without_tables`.execute(transaction);
    await sql`set local search_path to pg_temp`.execute(transaction);
    for (const { up } of Object.values(OURS.migrations)) await up(transaction.withoutPlugins());
    const result = await work(transaction);
    await sql`rollback to without_tables`.execute(transaction);
    return result;
  });
}
