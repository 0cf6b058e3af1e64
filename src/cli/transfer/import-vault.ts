import { randomBytes } from "node:crypto";
import type { Settings } from "../../base/settings/settings.js";
import {
  checkFingerprint,
  FINGERPRINT_NAME,
  FINGERPRINT_PURPOSE,
  WRONG_SECRET,
} from "../../platform/keys/check-fingerprint.js";
import { KeyFolder } from "../../platform/keys/key-folder.js";
import { Vault } from "../../platform/keys/vault.js";
import type { Database } from "../../platform/storage/database/tables.js";

export type VaultSettings = Pick<Settings, "ENCRYPTION_SECRET" | "KEYS_DIR">;

/** The server's vault. Only an import that has something to seal needs `ENCRYPTION_SECRET`. */
export class ImportVault {
  private opened: Promise<Vault> | undefined;
  private isRecorded = false;

  constructor(
    private readonly transaction: Database,
    private readonly settings: VaultSettings,
    private readonly isDryRun: boolean,
  ) {}

  open(): Promise<Vault> {
    this.opened ??= this.load();
    return this.opened;
  }

  /** Binds a database on which no server has run yet to the secret, if anything was sealed with it. */
  async record(): Promise<void> {
    if (this.opened && !this.isRecorded) await checkFingerprint(this.transaction, await this.opened);
  }

  /** It only reads the fingerprint: a lock on it would hold up every server that starts during the import. */
  private async load(): Promise<Vault> {
    const query = this.transaction
      .selectFrom("installation")
      .select("value")
      .where("name", "=", FINGERPRINT_NAME);
    const recorded = await query.executeTakeFirst();
    this.isRecorded = recorded !== undefined;
    const { ENCRYPTION_SECRET, KEYS_DIR } = this.settings;
    // In development, the first to need the secret makes it.
    const mayMake = !recorded && !this.isDryRun;
    const vault = await Vault.create(
      ENCRYPTION_SECRET ??
        (mayMake ? await new KeyFolder(KEYS_DIR).makeSecret() : randomBytes(32).toString("hex")),
    );
    if (recorded && recorded.value !== vault.digest(FINGERPRINT_PURPOSE))
      throw new Error(`${WRONG_SECRET} Nothing was written.`);
    return vault;
  }
}
