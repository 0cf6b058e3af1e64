import pLimit from "p-limit";
import type { Caller } from "../../../src/base/caller.js";
import { createLogger } from "../../../src/base/logging/logger.js";
import { loadSettings } from "../../../src/base/settings/settings.js";
import { Sessions } from "../../../src/core/sessions/sessions.js";
import { Tokens } from "../../../src/core/sessions/tokens.js";
import { loadKeys } from "../../../src/platform/keys/load-keys.js";
import { Vault } from "../../../src/platform/keys/vault.js";
import { openKeyValueStore } from "../../../src/platform/storage/open-stores.js";
import { type Holder, USER_AGENT } from "../load/kagiban-workloads.js";
import { figure } from "../report/figures.js";
import { progress } from "../report/progress.js";
import type { Person } from "./population.js";

const AT_ONCE = 64;

/** A session for each, made by Kagiban's own code. It leaves out the passwords, whose hashes would take an hour. */
export async function seedSessions(environment: Record<string, string>, people: Person[]): Promise<Holder[]> {
  progress(`Starting ${figure(people.length)} sessions`);
  const settings = loadSettings(environment);
  const keys = await loadKeys(settings);
  const [tokens, vault] = [await Tokens.create(keys, settings), await Vault.create(keys.encryptionSecret)];
  const store = await openKeyValueStore(settings, createLogger("error"));
  const sessions = new Sessions(store, tokens, vault, settings);
  try {
    return await pLimit(AT_ONCE).map(people, async (person) => {
      const caller = { ipAddress: person.client, userAgent: USER_AGENT } as Caller;
      return { ...person, token: (await sessions.start(person.id, caller)).accessToken };
    });
  } finally {
    await store.close();
  }
}
