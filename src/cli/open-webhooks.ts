import type { Settings } from "../base/settings/settings.js";
import { checkFingerprint } from "../platform/keys/check-fingerprint.js";
import { loadKeys } from "../platform/keys/load-keys.js";
import { Vault } from "../platform/keys/vault.js";
import type { Database } from "../platform/storage/database/tables.js";
import { Webhooks } from "../platform/webhooks/webhooks.js";

/** A command only stores events, and a server sends them. Undefined while webhooks are off: no key is needed then. */
export async function openWebhooks(database: Database, settings: Settings): Promise<Webhooks | undefined> {
  if (settings.WEBHOOK_URLS.length === 0) return undefined;
  const vault = await Vault.create((await loadKeys(settings)).encryptionSecret);
  await checkFingerprint(database, vault);
  return new Webhooks(settings, vault);
}
