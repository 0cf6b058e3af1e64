// A delivery holds an email address, so one that never arrives is not kept for ever.

import { sql } from "kysely";
import type { Database } from "../storage/database/tables.js";
import { firstIdAt } from "../storage/database/time-ordered-id.js";

const KEEP_MS = 30 * 24 * 3600 * 1000;

/** Deletes up to `limit` deliveries of old events, also those to a URL that is gone. Returns how many. */
export async function deleteOldDeliveries(database: Database, limit: number): Promise<number> {
  const { numAffectedRows } = await sql`delete from kagiban_webhook_deliveries where id = any(array(
    select id from kagiban_webhook_deliveries where id < ${firstIdAt(Date.now() - KEEP_MS)} order by id limit ${limit}
  ))`.execute(database);
  return Number(numAffectedRows);
}

/** Deletes what was given up about a user who has been deleted. Only the news of that can still be sent again. */
export async function forgetGivenUp(database: Database, userId: string): Promise<void> {
  await sql`delete from kagiban_webhook_deliveries
    where user_id = ${userId} and due_at is null and type <> 'user.deleted'
      and not exists (select from users where id = ${userId})`.execute(database);
}
