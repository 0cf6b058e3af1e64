import { sql } from "kysely";
import { createLogger, type Logger } from "../../base/logging/logger.js";
import type { Settings } from "../../base/settings/settings.js";
import type { MigrateOptions } from "./database/migrate.js";
import { connectPatiently, openPostgres, type Target } from "./database/postgres.js";
import type { Database } from "./database/tables.js";
import { connectRedis } from "./key-value/connect-redis.js";
import type { KeyValueStore } from "./key-value/key-value-store.js";
import { MemoryStore } from "./key-value/memory-store.js";
import { RedisStore } from "./key-value/redis-store.js";

interface OpenOptions extends MigrateOptions {
  onCreate?(): void;
  /** Queries may take as long as they need. */
  isPatient?: boolean;
}

export async function openDatabase(
  settings: Settings,
  logger: Logger,
  { onCreate = () => {}, isPatient = false, ...options }: OpenOptions,
): Promise<Database> {
  const target = targetOf(settings);
  if (target) return openPostgres(target, logger, isPatient, options);
  // Loaded only here, so that a server on PostgreSQL does not pay for it.
  const { openPglite } = await import("./database/pglite.js");
  return openPglite(settings.DATA_DIR, onCreate, settings.DATABASE_SCHEMA, options);
}

/** As it is, neither created nor migrated. Undefined for an embedded one that is not there yet. */
export async function peekDatabase(settings: Settings): Promise<Database | undefined> {
  const target = targetOf(settings);
  if (target) return connectPatiently(target, createLogger("silent"));
  return (await import("./database/pglite.js")).peekPglite(settings.DATA_DIR, settings.DATABASE_SCHEMA);
}

function targetOf({ DATABASE_URL, DATABASE_SCHEMA, DATABASE_POOL_SIZE }: Settings): Target | undefined {
  return DATABASE_URL
    ? { url: DATABASE_URL, schema: DATABASE_SCHEMA, poolSize: DATABASE_POOL_SIZE }
    : undefined;
}

export async function openKeyValueStore(settings: Settings, logger: Logger): Promise<KeyValueStore> {
  if (!settings.REDIS_URL) return new MemoryStore();
  return new RedisStore(await connectRedis(settings.REDIS_URL, logger), settings.REDIS_KEY_PREFIX);
}

export async function pingStores(database: Database, keyValueStore: KeyValueStore): Promise<void> {
  await Promise.all([sql`select 1`.execute(database), keyValueStore.ping()]);
}
