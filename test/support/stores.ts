import { cpSync, rmSync } from "node:fs";
import { inject } from "vitest";
import { onCleanup } from "./cleanup.js";
import { createTestDatabase, createTestPrefix } from "./real-stores.js";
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

export async function newDatabase(options = "") {
  const { url, drop } = await createTestDatabase(options);
  onCleanup(drop);
  return url;
}

export function newRedisPrefix() {
  const { settings, clear } = createTestPrefix();
  onCleanup(clear);
  return settings;
}
