import { StartupError } from "../../base/errors/startup-error.js";
import { KEY_FILES } from "../../base/settings/settings.js";
import type { Database } from "../storage/database/tables.js";
import type { Vault } from "./vault.js";

export const FINGERPRINT_NAME = "encryption_secret_fingerprint";
export const FINGERPRINT_PURPOSE = "fingerprint";
export const WRONG_SECRET =
  "ENCRYPTION_SECRET is not the one that this database was set up with. " +
  `Set the original, or restore the file ${KEY_FILES.ENCRYPTION_SECRET} in KEYS_DIR.`;

/** The first start records which secret this database belongs to; later starts must bring the same. */
export async function checkFingerprint(database: Database, vault: Vault): Promise<void> {
  const fingerprint = vault.digest(FINGERPRINT_PURPOSE);
  const recorded = await database
    .insertInto("installation")
    .values({ name: FINGERPRINT_NAME, value: fingerprint })
    .onConflict((conflict) => conflict.column("name").doUpdateSet({ name: FINGERPRINT_NAME }))
    .returning("value")
    .executeTakeFirstOrThrow();
  if (recorded.value !== fingerprint) {
    throw new StartupError(WRONG_SECRET);
  }
}
