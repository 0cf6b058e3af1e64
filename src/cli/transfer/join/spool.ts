import { createCipheriv, createDecipheriv, generateKeySync } from "node:crypto";
import { type RawBuilder, sql } from "kysely";
import type { Database } from "../../../platform/storage/database/tables.js";
import { inBatches } from "../in-batches.js";

/** `either` is a part that stands for its user if the import has no users. */
export type Role = "user" | "part" | "either";

const CIPHER = "aes-256-gcm";
const [IV_BYTES, TAG_BYTES] = [12, 16];
const USERS_PER_BATCH = 500;

/**
 * Records that wait in a temporary table for the others of their user, so that the process holds one batch.
 * They hold TOTP secrets and tokens, so they are encrypted under a key that only this process has.
 */
export class Spool<Item extends object> {
  private readonly secret = generateKeySync("aes", { length: 256 });
  private count = 0;

  private constructor(private readonly transaction: Database) {}

  static async open<Item extends object>(transaction: Database): Promise<Spool<Item>> {
    await sql`create temporary table import_spool (
      position integer not null, key text collate "C", role text not null, sealed text not null
    ) on commit drop`.execute(transaction);
    return new Spool(transaction);
  }

  async add(entries: { key: string; role: Role; record: Item }[]): Promise<void> {
    if (entries.length === 0) return;
    // As JSON, a key has no character that PostgreSQL refuses. An empty one joins nothing.
    const rows = entries.map(({ key, role, record }) => ({
      position: ++this.count,
      key: key === "" ? null : JSON.stringify(key),
      role,
      sealed: this.seal(record, this.count),
    }));
    await sql`insert into import_spool select * from json_to_recordset(${JSON.stringify(rows)}::text::json)
      as file (position integer, key text, role text, sealed text)`.execute(this.transaction);
  }

  async countOrphans(userRole: Role): Promise<number> {
    await sql`analyze import_spool (key, role)`.execute(this.transaction);
    const { rows } = await sql<{ count: number }>`
      select count(*)::integer as count from import_spool as part
      where role <> ${userRole} and not exists (select from import_spool where role = ${userRole} and key = part.key)
    `.execute(this.transaction);
    return rows[0]?.count ?? 0;
  }

  /** In the order of the files. */
  async *usersWithParts(userRole: Role): AsyncGenerator<{ user: Item; parts: Item[] }[]> {
    const role = sql.lit(userRole);
    await sql`create index on import_spool using hash (key) where role <> ${role}`.execute(this.transaction);
    const query: RawBuilder<{ sealed: string; parts: string[] }> = sql`
      select sealed, array(
        select sealed from import_spool where role <> ${role} and key = users.key order by position
      ) as parts
      from import_spool as users where role = ${role} order by position`;
    for await (const rows of inBatches(this.transaction, query, USERS_PER_BATCH)) {
      yield rows.map(({ sealed, parts }) => ({
        user: this.unseal(sealed),
        parts: parts.map((part) => this.unseal(part)),
      }));
    }
  }

  /** No position is used twice under one key, so it serves as the IV. */
  private seal(record: Item, position: number): string {
    const iv = Buffer.alloc(IV_BYTES);
    iv.writeUInt32BE(position);
    const cipher = createCipheriv(CIPHER, this.secret, iv);
    const encrypted = [cipher.update(JSON.stringify(record)), cipher.final()];
    return Buffer.concat([iv, cipher.getAuthTag(), ...encrypted]).toString("base64");
  }

  private unseal(sealed: string): Item {
    const bytes = Buffer.from(sealed, "base64");
    const decipher = createDecipheriv(CIPHER, this.secret, bytes.subarray(0, IV_BYTES));
    decipher.setAuthTag(bytes.subarray(IV_BYTES, IV_BYTES + TAG_BYTES));
    return JSON.parse(
      Buffer.concat([decipher.update(bytes.subarray(IV_BYTES + TAG_BYTES)), decipher.final()]).toString(),
    );
  }
}
