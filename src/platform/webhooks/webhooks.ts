import { EventEmitter } from "node:events";
import { sql } from "kysely";
import type { Settings } from "../../base/settings/settings.js";
import type { WebhookType } from "../../base/settings/webhooks.js";
import type { Vault } from "../keys/vault.js";
import type { Database } from "../storage/database/tables.js";
import { timeOrderedId } from "../storage/database/time-ordered-id.js";
import { type Receiver, receiversOf } from "./receivers.js";

/** Each is encrypted at the same time as the others, which takes memory. */
const USERS_PER_INSERT = 500;

export type WebhookSettings = Pick<Settings, "WEBHOOK_URLS" | "WEBHOOK_EVENTS">;

/** The `data` of a body. */
export interface Subject {
  id: string;
  email: string;
}

/** Stores events in the transaction of their change, as one delivery for each receiver. */
export class Webhooks extends EventEmitter<{ committed: [] }> {
  readonly receivers: readonly Receiver[];

  constructor(
    private readonly settings: WebhookSettings,
    private readonly vault: Vault,
  ) {
    super();
    this.receivers = receiversOf(settings.WEBHOOK_URLS, vault);
  }

  isWanted(type: WebhookType): boolean {
    return this.receivers.length > 0 && this.settings.WEBHOOK_EVENTS.includes(type);
  }

  /** Makes no query for an event that nobody wants. Emit `committed` afterwards, or it waits for up to a second. */
  add(type: WebhookType, user: Subject, transaction: Database): Promise<void> {
    return this.insert(type, [user], false, transaction);
  }

  /** These wait in a queue of their own, so that a million of them hold up no other event. */
  async addImported(users: readonly Subject[], transaction: Database): Promise<void> {
    for (let first = 0; first < users.length; first += USERS_PER_INSERT)
      await this.insert("user.created", users.slice(first, first + USERS_PER_INSERT), true, transaction);
  }

  private async insert(
    type: WebhookType,
    users: readonly Subject[],
    isBulk: boolean,
    transaction: Database,
  ): Promise<void> {
    if (!this.isWanted(type)) return;
    const rows = await Promise.all(
      users.map(async ({ id: userId, email }) => {
        const data = await this.vault.seal({ id: userId, email });
        return this.receivers.map(({ key }) => ({ id: timeOrderedId(Date.now()), key, userId, data }));
      }),
    );
    await sql`insert into kagiban_webhook_deliveries (id, receiver, is_bulk, type, user_id, sealed_data)
      select id, key, ${isBulk}::boolean, ${type}::text, "userId", data
      from json_to_recordset(${JSON.stringify(rows.flat())}::text::json)
        as added (id uuid, key text, "userId" uuid, data text)`.execute(transaction);
  }
}
