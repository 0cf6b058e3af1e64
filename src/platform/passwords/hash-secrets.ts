import type { Vault } from "../keys/vault.js";
import type { Database } from "../storage/database/tables.js";

const NAME_PREFIX = "hash_secret:";

interface Sealed {
  id: string;
  base64: string;
}

/** The signer keys and peppers of imported hashes, encrypted. A hash names its own by a random id. */
export class HashSecrets {
  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
  ) {}

  async add(id: string, secret: Buffer): Promise<void> {
    const value = await this.vault.seal({ id, base64: secret.toString("base64") } satisfies Sealed);
    await this.database
      .insertInto("installation")
      .values({ name: NAME_PREFIX + id, value })
      .execute();
  }

  /** Read anew each time, which costs little beside the hash. So an import needs no restart. */
  async find(id: string): Promise<Buffer | undefined> {
    const row = await this.database
      .selectFrom("installation")
      .select("value")
      .where("name", "=", NAME_PREFIX + id)
      .executeTakeFirst();
    const sealed = row && (await this.vault.open<Sealed>(row.value).catch(() => undefined));
    return sealed?.id === id ? Buffer.from(sealed.base64, "base64") : undefined;
  }
}
