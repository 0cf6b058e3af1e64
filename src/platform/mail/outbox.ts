import { EventEmitter } from "node:events";
import { sql } from "kysely";
import type { Vault } from "../keys/vault.js";
import { type Claim, claimedFor, fromNow, isNextDue, isStillClaimed } from "../queue/claims.js";
import type { Database } from "../storage/database/tables.js";
import { timeOrderedId } from "../storage/database/time-ordered-id.js";
import type { Mail } from "./mail.js";

export interface ClaimedMail extends Claim {
  expiresAt: Date;
  read(): Promise<Mail>;
}

/** Mail that waits in the database, encrypted, until a courier has handed it over. */
export class Outbox extends EventEmitter<{ added: [] }> {
  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
  ) {
    super();
  }

  /** A mail that could not be sent by `expiresAt` is dropped. */
  async add(mail: Mail, expiresAt: Date): Promise<void> {
    const sealedMail = await this.vault.seal(mail);
    await this.database
      .insertInto("outbox")
      .values({ id: timeOrderedId(Date.now()), sealedMail, expiresAt })
      .execute();
    this.emit("added");
  }

  /** Takes the mail that has been due longest, and hides it from other couriers for a while. */
  async claim(seconds: number): Promise<ClaimedMail | undefined> {
    const row = await this.database
      .updateTable("outbox")
      .set(claimedFor(seconds))
      .where(isNextDue("outbox"))
      .returning(["id", "attempts", "expiresAt", "sealedMail"])
      .executeTakeFirst();
    return row && { ...row, read: () => this.vault.open<Mail>(row.sealedMail) };
  }

  /** Does nothing once another courier has claimed the mail. */
  async postpone(claimed: ClaimedMail, seconds: number): Promise<void> {
    await this.database
      .updateTable("outbox")
      .set({ dueAt: fromNow(seconds) })
      .where(isStillClaimed(claimed))
      .execute();
  }

  /** Of all instances. */
  async measure(): Promise<{ mails: number; oldestSeconds: number }> {
    const { mails, oldestId } = await this.database
      .selectFrom("outbox")
      .select([sql<number>`count(*)::integer`.as("mails"), sql<string | null>`min(id::text)`.as("oldestId")])
      .executeTakeFirstOrThrow();
    // A UUIDv7 starts with the millisecond in which it was made.
    const addedAtMs = oldestId ? Number.parseInt(oldestId.replace("-", "").slice(0, 12), 16) : Date.now();
    return { mails, oldestSeconds: Math.max(0, Date.now() - addedAtMs) / 1000 };
  }

  async remove({ id }: ClaimedMail): Promise<void> {
    await this.database.deleteFrom("outbox").where("id", "=", id).execute();
  }
}
