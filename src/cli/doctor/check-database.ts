import { sql } from "kysely";
import { reasonOf, StartupError } from "../../base/errors/startup-error.js";
import { KEY_FILES, type Settings } from "../../base/settings/settings.js";
import { areSearchKeysMissing } from "../../core/accounts/search-backfill.js";
import { FINGERPRINT_NAME, FINGERPRINT_PURPOSE } from "../../platform/keys/check-fingerprint.js";
import { Vault } from "../../platform/keys/vault.js";
import { adviceOn } from "../../platform/storage/database/connection-advice.js";
import { FolderInUseError } from "../../platform/storage/database/lock-folder.js";
import { type Standing, standingOf } from "../../platform/storage/database/migrate.js";
import { describeLock } from "../../platform/storage/database/migration-lock.js";
import type { Database } from "../../platform/storage/database/tables.js";
import { peekDatabase } from "../../platform/storage/open-stores.js";
import { compareClock, type Finding, fail, ok, requireWritable, warn } from "./finding.js";

const MIN_VERSION = 15;

interface Facts {
  version: number;
  isReadOnly: boolean;
  maxConnections: number;
}

export async function checkDatabase(settings: Settings): Promise<Finding[]> {
  const { DATABASE_URL, DATA_DIR } = settings;
  if (!DATABASE_URL) requireWritable(DATA_DIR);
  try {
    const database = await peekDatabase(settings);
    return database
      ? await inspect(database, settings)
      : [ok(`Embedded. The first start will make it in ${DATA_DIR}.`)];
  } catch (error) {
    const advice = DATABASE_URL && adviceOn(reasonOf(error));
    if (advice) return [fail(reasonOf(error), advice)];
    if (!(error instanceof FolderInUseError)) throw error;
    return [
      warn("Embedded, and open in a running Kagiban, so it was not tried.", "Stop that to have it checked."),
    ];
  }
}

async function inspect(database: Database, settings: Settings): Promise<Finding[]> {
  try {
    const facts = await database
      .selectNoFrom([
        sql<Facts["version"]>`current_setting('server_version_num')::integer / 10000`.as("version"),
        sql<boolean>`current_setting('transaction_read_only')::boolean`.as("isReadOnly"),
        sql<number>`current_setting('max_connections')::integer`.as("maxConnections"),
      ])
      .executeTakeFirstOrThrow();
    const findings = [ok(`${settings.DATABASE_URL ? "" : "Embedded "}PostgreSQL ${facts.version} answers.`)];
    findings.push(
      ...checkServer(facts),
      ...checkWorkers(facts, settings),
      ...(await checkInstallation(database, settings)),
    );
    if (settings.DATABASE_URL) findings.push(await compareClock("PostgreSQL", () => readTimeMs(database)));
    return findings;
  } finally {
    await database.destroy();
  }
}

function* checkServer({ version, isReadOnly }: Facts): Generator<Finding> {
  if (version < MIN_VERSION) yield fail("That is too old.", `Upgrade to ${MIN_VERSION} or later.`);
  if (isReadOnly) yield fail("It is read-only.", "Point DATABASE_URL at the primary.");
}

function* checkWorkers(
  { maxConnections }: Facts,
  { workerCount, DATABASE_POOL_SIZE }: Settings,
): Generator<Finding> {
  if (workerCount === 1) return;
  const wanted = workerCount * DATABASE_POOL_SIZE;
  const text = `${workerCount} workers open up to ${wanted} connections, and max_connections is ${maxConnections}.`;
  yield wanted < maxConnections
    ? ok(text)
    : warn(text, "Unless a pooler is in between, lower DATABASE_POOL_SIZE or WORKERS.");
}

async function checkInstallation(database: Database, settings: Settings): Promise<Finding[]> {
  try {
    const standing = await standingOf(database, settings.DATABASE_SCHEMA);
    const findings = [checkTables(standing)];
    const heldLock = standing.state !== "current" && (await describeLock(database));
    if (heldLock) findings.push(fail(`A start would stop here: ${heldLock}`));
    if (standing.state === "empty") return findings;
    findings.push(...(await checkSecret(database, settings)));
    if (standing.state === "current" && (await areSearchKeysMissing(database))) {
      findings.push(warn("The search index is not complete yet.", "A running server fills it by itself."));
    }
    return findings;
  } catch (error) {
    if (error instanceof StartupError) return [fail(error.message)];
    throw error;
  }
}

function checkTables({ refusal, state, schema, user, tables }: Standing): Finding {
  if (refusal) return fail(refusal);
  if (state !== "current") {
    return warn("Migrations are waiting.", 'The next start runs them, as does "kagiban migrate".');
  }
  const closed = tables.filter(({ isWritable }) => !isWritable).map(({ name }) => name);
  return closed.length > 0
    ? fail(`${user} lacks rights to ${closed.join(", ")}.`, "Grant select, insert, update and delete.")
    : ok(`Its tables, in the schema ${schema}, are up to date.`);
}

async function checkSecret(database: Database, { ENCRYPTION_SECRET }: Settings): Promise<Finding[]> {
  const recorded = await database
    .selectFrom("installation")
    .select("value")
    .where("name", "=", FINGERPRINT_NAME)
    .executeTakeFirst();
  if (!recorded) return [];
  const fingerprint =
    ENCRYPTION_SECRET && (await Vault.create(ENCRYPTION_SECRET)).digest(FINGERPRINT_PURPOSE);
  if (recorded.value === fingerprint) return [ok("It belongs to this ENCRYPTION_SECRET.")];
  const advice = `Set the original, or restore the file ${KEY_FILES.ENCRYPTION_SECRET} in KEYS_DIR.`;
  return [fail("It was set up with another ENCRYPTION_SECRET.", advice)];
}

async function readTimeMs(database: Database): Promise<number> {
  const query = database.selectNoFrom(sql<Date>`clock_timestamp()`.as("now"));
  return (await query.executeTakeFirstOrThrow()).now.getTime();
}
