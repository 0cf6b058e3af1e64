// Room of one's own on the servers at TEST_DATABASE_URL and TEST_REDIS_URL.

import { randomBytes } from "node:crypto";
import { Redis } from "ioredis";
import pg from "pg";

const { TEST_DATABASE_URL, TEST_REDIS_URL } = process.env;

async function runSql(statement: string) {
  const client = new pg.Client(TEST_DATABASE_URL);
  await client.connect();
  await client.query(statement).finally(() => client.end());
}

export async function createTestDatabase(options = "") {
  const name = `kagiban_test_${randomBytes(8).toString("hex")}`;
  await runSql(`create database ${name} ${options}`);
  return {
    url: Object.assign(new URL(TEST_DATABASE_URL), { pathname: `/${name}` }).href,
    drop: () => runSql(`drop database ${name} with (force)`),
  };
}

export function createTestPrefix() {
  const prefix = `kagiban-test-${randomBytes(8).toString("hex")}:`;
  return {
    settings: { REDIS_URL: TEST_REDIS_URL, REDIS_KEY_PREFIX: prefix },
    async clear() {
      const redis = new Redis(TEST_REDIS_URL);
      for await (const keys of redis.scanStream({ match: `${prefix}*`, count: 1000 })) {
        if (keys.length > 0) await redis.del(keys);
      }
      redis.disconnect();
    },
  };
}
