import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join, resolve } from "node:path";
import { expect, inject, test, vi } from "vitest";
import { settingsSchema } from "../../src/base/settings/schema.js";
import { readOrMake } from "../../src/testing/empty-database.js";
import { newSigningKey, throwawayEnvironment } from "../../src/testing/throwaway-environment.js";
import { times } from "../support/api.js";
import { onCleanup } from "../support/cleanup.js";
import { launch } from "../support/processes.js";
import { newFolder } from "../support/scratch.js";

test("a test server touches nothing of a real deployment, prints only a resolver's error, and leaves nothing", async () => {
  const onConnection = vi.fn((socket) => socket.destroy());
  const trap = createServer(onConnection).listen(0, "127.0.0.1");
  await once(trap, "listening");
  onCleanup(() => trap.close());
  const { port } = trap.address();
  const real = {
    NODE_ENV: "production",
    PORT: `${port}`,
    METRICS_PORT: `${port}`,
    PUBLIC_URL: "https://auth.example.com",
    COOKIE_DOMAIN: "example.com",
    DATABASE_URL: `postgres://127.0.0.1:${port}/real`,
    REDIS_URL: `redis://127.0.0.1:${port}`,
    SMTP_URL: `smtp://127.0.0.1:${port}`,
    PWNED_PASSWORDS_URL: `http://127.0.0.1:${port}`,
    JWT_PRIVATE_KEY: "reading this stops the start",
    ENCRYPTION_SECRET_FILE: "missing",
    DATA_DIR: "data",
    KEYS_DIR: "keys",
    LOG_LEVEL: "debug",
  };
  const own = {
    APP_NAME: "Own App",
    PROVIDERS: "google,apple,corp",
    PROVIDER_GOOGLE_CLIENT_ID_FILE: "missing",
    PROVIDER_GOOGLE_CLIENT_SECRET_FILE: "missing",
    PROVIDER_APPLE_PRIVATE_KEY: "reading this stops the start",
    PROVIDER_CORP_ISSUER: `http://127.0.0.1:${port}`,
  };
  const cwd = newFolder();
  const outside = { ...real, SIGNUP: "closed" };
  writeFileSync(
    join(cwd, ".env"),
    Object.entries(outside)
      .map((pair) => pair.join("="))
      .join("\n"),
  );
  mkdirSync(join(cwd, "keys"));
  writeFileSync(join(cwd, "keys/next.pem"), "reading this stops the start");

  const args = [resolve("test/testing/program.mjs"), JSON.stringify({ ...real, ...own })];
  const program = launch(process.execPath, args, { cwd, env: { ...outside, TMPDIR: cwd, HOME: cwd } });
  const code = await program.exited;
  expect(program.output).toMatch(/^Error: the stripe key is missing\n( +at .*\n)+$/);
  expect(code).toBe(7);
  expect(onConnection).not.toHaveBeenCalled();
  expect(readdirSync(cwd, { recursive: true }).sort()).toEqual([".env", "keys", join("keys", "next.pem")]);
});

test("no setting that names a place or a key is passed on, also if it is added later", async () => {
  const names = [...Object.keys(settingsSchema.shape), "PROVIDER_A_CLIENT_SECRET", "PROVIDER_A_PRIVATE_KEY"]
    .filter((name) => /(^|_)(URL|DIR|HOST|PORT|KEYS?|SECRET|TOKEN)$/.test(name))
    .flatMap((name) => [name, `${name}_FILE`]);
  const given = Object.fromEntries(
    [...names, "APP_NAME_FILE", "MAILS_PER_CLIENT_PER_HOUR"].map((name) => [name, "own"]),
  );
  const environment = throwawayEnvironment(given, "http://localhost:1", await newSigningKey());
  expect(Object.keys(given).filter((name) => environment[name] === "own")).toEqual([
    "APP_NAME_FILE",
    "MAILS_PER_CLIENT_PER_HOUR",
  ]);
});

const BYTES = Buffer.from(inject("privateKeyPem"));

test("callers that start together make the cached database once, and again if it is damaged", async () => {
  const path = join(newFolder(), "cache", "database.gz");
  const make = vi.fn(async () => BYTES);
  expect(await Promise.all(times(3, () => readOrMake(path, make)))).toEqual(times(3, () => BYTES));
  expect(make).toHaveBeenCalledTimes(1);

  for (const length of [readFileSync(path).length - 4, 0]) {
    truncateSync(path, length);
    expect([await readOrMake(path, make), await readOrMake(path, make)]).toEqual([BYTES, BYTES]);
  }
  expect(make).toHaveBeenCalledTimes(3);
});

test("a cache that cannot be written is done without", async () => {
  const folder = newFolder();
  writeFileSync(join(folder, "file"), "");
  mkdirSync(join(folder, "taken.gz.part"));
  for (const path of ["file/database.gz", "taken.gz"]) {
    expect(await readOrMake(join(folder, path), async () => BYTES)).toEqual(BYTES);
  }
});
