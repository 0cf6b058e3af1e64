import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { mkdtemp, readdir, rename, rm } from "node:fs/promises";
import { createRequire } from "node:module";
import { join } from "node:path";
import { promisify } from "node:util";
import { PGlite, type PGliteOptions } from "@electric-sql/pglite";
import pLimit from "p-limit";
import { UnavailableError } from "../../../base/errors/api-errors.js";
import { reasonOf, StartupError } from "../../../base/errors/startup-error.js";
import { lockFolder } from "./lock-folder.js";
import { type MigrateOptions, migrate } from "./migrate.js";
import { SELECT_SESSION_FACTS, type SessionFacts, searchPathOf } from "./session-settings.js";
import { isOutage } from "./sql-errors.js";
import { type Connection, createDatabase, type Database } from "./tables.js";

const FOLDER = "postgres";
const DRAFT_PREFIX = "postgres-draft-";

/** The default of 128 MB would all be resident from the start. */
const START_PARAMETERS: string[] = [...PGlite.defaultStartParams, "-c", "shared_buffers=16MB"];

/** Opens the embedded database under `dataDir`, creating it first if need be, and migrates it. */
export async function openPglite(
  dataDir: string,
  onCreate: () => void,
  schema?: string,
  options: MigrateOptions = {},
): Promise<Database> {
  let unlock: (() => void) | undefined;
  try {
    unlock = lockFolder(dataDir);
    const folder = join(dataDir, FOLDER);
    if (!existsSync(folder)) {
      onCreate();
      await create(dataDir);
    }
    const database = asDatabase(await start({ dataDir: folder }, schema), unlock);
    unlock = undefined;
    return await migrated(database, schema, options);
  } catch (error) {
    unlock?.();
    if (error instanceof StartupError) throw error;
    throw new StartupError(`Cannot open the database in DATA_DIR (${dataDir}): ${reasonOf(error)}`);
  }
}

/** Opens it as it is, without creating or migrating it. Undefined if there is none yet. */
export async function peekPglite(dataDir: string, schema?: string): Promise<Database | undefined> {
  const folder = join(dataDir, FOLDER);
  if (!existsSync(folder)) return undefined;
  const unlock = lockFolder(dataDir);
  return asDatabase(await start({ dataDir: folder }, schema), unlock);
}

/** A database that lives only in memory, made from what `dumpEmptyPglite` gave, and migrated. */
export async function openPgliteInMemory(
  dump: Blob,
  schema: string | undefined,
  options: MigrateOptions,
): Promise<Database> {
  return migrated(asDatabase(await start({ loadDataDir: dump }, schema)), schema, options);
}

/** The files of a new database, as a tar archive. */
export async function dumpEmptyPglite(): Promise<Buffer> {
  const pglite = await PGlite.create({ startParams: START_PARAMETERS });
  try {
    // PGlite never opens PostgreSQL's two templates, which are most of the files.
    await pglite.exec("update pg_database set datistemplate = false");
    for (const name of ["template0", "template1"]) await pglite.exec(`drop database ${name}`);
    await pglite.exec("checkpoint");
    return Buffer.from(await (await pglite.dumpDataDir("none")).arrayBuffer());
  } finally {
    await pglite.close();
  }
}

async function migrated(
  database: Database,
  schema: string | undefined,
  options: MigrateOptions,
): Promise<Database> {
  await migrate(database, schema, options).catch(async (error: unknown) => {
    await database.destroy();
    throw error;
  });
  return database;
}

async function start(source: PGliteOptions, schema: string | undefined): Promise<PGlite> {
  const pglite = await PGlite.create({ ...source, startParams: START_PARAMETERS });
  const [facts] = (await pglite.query(SELECT_SESSION_FACTS)).rows as [SessionFacts];
  await pglite.exec(`set search_path = ${searchPathOf(schema, facts)}`);
  return pglite;
}

/**
 * In a draft folder, so that a start that is interrupted leaves no half-made database; and in a
 * process of its own, because creating takes several hundred megabytes that are never given back.
 */
async function create(dataDir: string): Promise<void> {
  for (const name of await readdir(dataDir)) {
    if (name.startsWith(DRAFT_PREFIX)) await rm(join(dataDir, name), { recursive: true, maxRetries: 5 });
  }
  const draft = await mkdtemp(join(dataDir, DRAFT_PREFIX));
  // The process ends before optimising the WebAssembly would pay off.
  const script = `v8.setFlagsFromString("--no-wasm-dynamic-tiering --no-wasm-tier-up");
    require(process.argv[1]).PGlite.create(process.argv[2]).then((db) => db.close())`;
  const library = createRequire(import.meta.url).resolve("@electric-sql/pglite");
  await promisify(execFile)(process.execPath, [
    "--input-type=commonjs",
    "--eval",
    script,
    library,
    draft,
  ]).catch(() => {
    throw new Error("creating it failed; it needs 1 GB of free memory and 50 MB on disk");
  });
  await rename(draft, join(dataDir, FOLDER));
}

/** PGlite has one connection, so callers take turns. */
function asDatabase(pglite: PGlite, unlock?: () => void): Database {
  const inTurn = pLimit(1);
  const query: Connection["query"] = async (sql, parameters) => {
    const {
      command = "",
      rowCount = 0,
      rows,
    } = await pglite.query(sql, parameters).catch((error: unknown) => {
      throw isOutage(error) ? new UnavailableError("database", error) : error;
    });
    return { command, rowCount, rows };
  };
  return createDatabase({
    connect: () =>
      new Promise((connected) => {
        void inTurn(() => new Promise<void>((done) => connected({ query, release: () => done() })));
      }),
    end: () => inTurn(() => pglite.close()).finally(unlock),
  });
}
