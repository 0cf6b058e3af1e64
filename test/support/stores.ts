import { randomBytes } from "node:crypto";
import { cpSync, rmSync } from "node:fs";
import { Redis } from "ioredis";
import pg from "pg";
import { inject } from "vitest";
import { onCleanup } from "./cleanup.js";
import { newFolder } from "./scratch.js";

export const usesRealStores = inject("usesRealStores");

/** Settings for empty stores that no other test uses, of the kind that this run is about. */
export async function newStores() {
  return usesRealStores
    ? { DATABASE_URL: await newDatabase(), ...newRedisPrefix() }
    : { DATA_DIR: newDataDir() };
}

export function newDataDir() {
  const folder = newFolder();
  cpSync(inject("templateDir"), folder, { recursive: true });
  onCleanup(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export async function runSql(url: string, statement: string) {
  const client = new pg.Client(url);
  await client.connect();
  return (await client.query(statement).finally(() => client.end())).rows;
}

export async function newDatabase(options = "") {
  const serverUrl = process.env.TEST_DATABASE_URL;
  const name = `kagiban_test_${randomBytes(8).toString("hex")}`;
  await runSql(serverUrl, `create database ${name} ${options}`);
  onCleanup(() => runSql(serverUrl, `drop database ${name} with (force)`));
  return Object.assign(new URL(serverUrl), { pathname: `/${name}` }).href;
}

export function newRedisPrefix() {
  const prefix = `kagiban-test-${randomBytes(8).toString("hex")}:`;
  onCleanup(async () => {
    const redis = new Redis(process.env.TEST_REDIS_URL);
    for await (const keys of redis.scanStream({ match: `${prefix}*`, count: 1000 })) {
      if (keys.length > 0) await redis.del(keys);
    }
    redis.disconnect();
  });
  return { REDIS_URL: process.env.TEST_REDIS_URL, REDIS_KEY_PREFIX: prefix };
}
