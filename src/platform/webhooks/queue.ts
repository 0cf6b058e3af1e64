import { type RawBuilder, sql } from "kysely";
import pLimit from "p-limit";
import type { Vault } from "../keys/vault.js";
import { type Claim, claimedFor, fromNow, isNextDue, isStillClaimed } from "../queue/claims.js";
import type { Database } from "../storage/database/tables.js";
import type { Receiver } from "./receivers.js";
import { forgetGivenUp } from "./retention.js";
import type { Subject } from "./webhooks.js";

const TABLE = "kagibanWebhookDeliveries";

/** However long the backlog, requests keep the rest of the pool. */
const MAX_CONNECTIONS = 2;

export interface ClaimedDelivery extends Claim {
  type: string;
  userId: string;
  /** Before this attempt. */
  failures: number;
  ageSeconds: number;
  /** The same at every attempt. */
  readBody(): Promise<string>;
}

/** The deliveries that wait in the database, as their senders see them. */
export class DeliveryQueue {
  private readonly inTurn = pLimit(MAX_CONNECTIONS);

  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
  ) {}

  async claim({ key }: Receiver, isBulk: boolean, seconds: number): Promise<ClaimedDelivery | undefined> {
    const query = this.database
      .updateTable(TABLE)
      .set({ ...claimedFor(seconds), isClaimed: true })
      .where(isNextDue(TABLE, sql`receiver = ${key} and is_bulk = ${isBulk}`))
      .returning(["id", "attempts", "type", "userId", "failures", "createdAt", "sealedData"])
      .returning(sql<number>`extract(epoch from now() - created_at)::float8`.as("ageSeconds"));
    const row = await this.inTurn(() => query.executeTakeFirst());
    if (!row) return undefined;
    const { type, createdAt: timestamp, sealedData } = row;
    const readBody = async (): Promise<string> =>
      JSON.stringify({ type, timestamp, data: await this.vault.open<Subject>(sealedData) });
    return { ...row, readBody };
  }

  async remove({ id }: Claim): Promise<void> {
    await this.inTurn(() => this.database.deleteFrom(TABLE).where("id", "=", id).execute());
  }

  /** For an attempt that we broke off. It is due at once, and has not failed. */
  async release(claim: Claim): Promise<void> {
    const query = this.database.updateTable(TABLE).set({ dueAt: fromNow(0), isClaimed: false });
    await this.inTurn(() => query.where(isStillClaimed(claim)).execute());
  }

  postpone(claim: Claim, reason: string, seconds: number): Promise<void> {
    return this.fail(claim, reason, fromNow(seconds));
  }

  async giveUp(claimed: ClaimedDelivery, reason: string): Promise<void> {
    await this.fail(claimed, reason, null);
    await this.inTurn(() => forgetGivenUp(this.database, claimed.userId));
  }

  private async fail(claim: Claim, lastFailure: string, dueAt: RawBuilder<Date> | null): Promise<void> {
    const query = this.database
      .updateTable(TABLE)
      .set({ dueAt, isClaimed: false, failures: sql`failures + 1`, lastFailure, lastFailedAt: fromNow(0) });
    await this.inTurn(() => query.where(isStillClaimed(claim)).execute());
  }
}
