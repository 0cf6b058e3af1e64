import { inject } from "vitest";
import { startApp } from "../../src/app/app.js";
import { createLogger } from "../../src/base/logging/logger.js";
import { loadSettings } from "../../src/base/settings/settings.js";
import type { Tables } from "../../src/platform/storage/database/tables.js";
import { connectApi } from "./api.js";
import { onCleanup } from "./cleanup.js";
import { startMailbox } from "./mailbox.js";
import { newFolder } from "./scratch.js";
import { newStores } from "./stores.js";

export const PUBLIC_URL = "https://auth.example.com";

/** Complete settings around the given ones. They bring new stores unless a database is named. */
export async function testEnvironment(mailbox, settings = {}) {
  return {
    PORT: "0",
    PUBLIC_URL,
    TRUSTED_PROXIES: "127.0.0.1",
    SMTP_URL: mailbox.url,
    KEYS_DIR: newFolder(),
    JWT_PRIVATE_KEY: inject("privateKeyPem"),
    ENCRYPTION_SECRET: "a secret for tests, long enough to pass",
    ...(!settings.DATABASE_URL && !settings.DATA_DIR && (await newStores())),
    ...settings,
  };
}

/** One call: a real server in this process, its stores, an SMTP listener and a client. */
export async function startServer(settings = {}, givenMailbox?, extensions = {}) {
  const mailbox = givenMailbox ?? (await startMailbox());
  const environment = await testEnvironment(mailbox, settings);
  const logs = [];
  const logger = createLogger("debug", { write: (line) => logs.push(JSON.parse(line)) });
  const app = await startApp(loadSettings(environment), { logger, print: () => {} }, extensions);
  onCleanup(app.stop);

  const server = {
    ...app,
    ...connectApi(`http://127.0.0.1:${app.port}`, mailbox),
    mailbox,
    environment,
    logs,
    /** Another instance on the same stores. */
    startTwin: (changes = {}) => startServer({ ...environment, ...changes }, mailbox),
    async restart(changes = {}) {
      await app.stop();
      return server.startTwin(changes);
    },
    rows: (table: keyof Tables) => app.database.selectFrom(table).selectAll().execute(),
  };
  return server;
}
