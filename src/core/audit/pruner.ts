import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "../../base/logging/logger.js";
import type { Database } from "../../platform/storage/database/tables.js";
import { deleteOldDeliveries } from "../../platform/webhooks/retention.js";
import { addSpans, deleteSpans } from "./event-spans.js";

const MAX_INTERVAL_MS = 3600 * 1000;
/** Few enough to finish well within a query's time. */
const BATCH_ROWS = 2000;

/**
 * Deletes old audit events, old webhooks and expired invitations, and sums up newer events, at start and then every
 * hour. Returns the function that stops it.
 */
export function startPruning(database: Database, keepSeconds: number, logger: Logger): () => Promise<void> {
  let isStopped = false;
  let round: Promise<void> = Promise.resolve();

  async function prune(): Promise<void> {
    const before = new Date(Date.now() - keepSeconds * 1000);
    while (!isStopped && (await deleteBatch(database, before)) === BATCH_ROWS) {
      // There may be more.
    }
    while (!isStopped && (await deleteOldDeliveries(database, BATCH_ROWS)) === BATCH_ROWS) {
      // There may be more.
    }
    if (isStopped) return;
    await deleteSpans(database, before.getTime());
    await database.deleteFrom("kagibanInvitations").where("expiresAt", "<", new Date(Date.now())).execute();
  }
  async function sumUp(): Promise<void> {
    while (!isStopped) {
      const startedAtMs = performance.now();
      if (!(await addSpans(database))) return;
      // Resting as long as it worked leaves a busy database most of its time.
      await sleep(performance.now() - startedAtMs);
    }
  }
  function schedule(): void {
    round = round
      .then(prune)
      .catch((error: unknown) => logger.warn({ error }, "could not prune the audit log"))
      .then(sumUp)
      .catch((error: unknown) => logger.warn({ error }, "could not sum up the audit log"));
  }

  const timer = setInterval(schedule, Math.min(keepSeconds * 1000, MAX_INTERVAL_MS));
  schedule();
  return () => {
    isStopped = true;
    clearInterval(timer);
    return round;
  };
}

/** Ids are in order of time, so the oldest rows are found without an index on it. */
async function deleteBatch(database: Database, before: Date): Promise<number> {
  const oldest = database.selectFrom("auditEvents").select("id").orderBy("id").limit(BATCH_ROWS);
  const { numDeletedRows } = await database
    .deleteFrom("auditEvents")
    .where("id", "in", oldest)
    .where("createdAt", "<", before)
    .executeTakeFirstOrThrow();
  return Number(numDeletedRows);
}
