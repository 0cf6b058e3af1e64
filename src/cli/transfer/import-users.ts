import { sql } from "kysely";
import { insertEvent } from "../../core/audit/audit-log.js";
import { type Database, inTransaction } from "../../platform/storage/database/tables.js";
import { type WebhookSettings, Webhooks } from "../../platform/webhooks/webhooks.js";
import { FileError } from "./file-error.js";
import { ImportSecrets } from "./hashes/import-secrets.js";
import { ImportVault, type VaultSettings } from "./import-vault.js";
import type { Input } from "./open-input.js";
import { readUsers } from "./read-users.js";
import { judge, settleDates, type Verdict } from "./staging/judge.js";
import { stage } from "./staging/stage.js";
import { type Finding, Staging } from "./staging/staging.js";
import { type Tally, tally } from "./staging/tally.js";
import { countOf } from "./terminal.js";
import { UsageError } from "./usage-error.js";
import { CreationTimes } from "./values/created-at.js";
import type { Absence, ValueContext } from "./values/parse-user.js";
import { parseTimeZone } from "./values/time-zone.js";
import type { DateOptions } from "./values/timestamp.js";

export interface ImportOptions extends DateOptions, Omit<ValueContext, "times"> {
  settings: ValueContext["settings"] & VaultSettings & WebhookSettings;
  dryRun?: boolean;
  skipInvalid?: boolean;
  acceptSecondFactorLoss?: boolean;
  sendWebhooks?: boolean;
}

export interface ImportListener {
  notify(notice: string): void;
  /** In the order of the file. The next batch waits for this one, so a slow reader costs no memory. */
  report(findings: Finding[]): Promise<void>;
  progress(step: "checking" | "writing", share?: number): void;
}

export interface ImportResult extends Verdict, Record<Absence, number> {
  /** The faulty rows stop the import, and nothing is written. */
  isRefused: boolean;
  /** After a refusal or a dry run, how many there would be. */
  created: number;
  tally: Tally;
}

const ROWS_PER_INSERT = 10_000;
const MIN_ROWS_TO_ANALYZE = 1000;
const NO_ADDRESSES =
  "The import finds no user with an email address. Check --from, or name the column with --map email=NAME.";
const NO_RECEIVER =
  "--send-webhooks: Give this command the server's WEBHOOK_URLS and WEBHOOK_SECRET, and have user.created in WEBHOOK_EVENTS.";

/** In one transaction, so that a process that ends at any point leaves all of the users or none. */
export function importUsers(
  database: Database,
  input: Input,
  options: ImportOptions,
  listener: ImportListener,
): Promise<ImportResult> {
  const { secrets = new ImportSecrets(), dateOrder } = options;
  const notify = (notice: string): void => listener.notify(notice);
  const times = new CreationTimes({
    dateOrder,
    timeZone: options.timeZone ?? (input.source?.isInUtc ? parseTimeZone("UTC") : undefined),
  });

  return inTransaction(database, async (transaction) => {
    const staging = await Staging.open(transaction);
    const vault = new ImportVault(transaction, options.settings, options.dryRun ?? false);
    const webhooks = options.sendWebhooks ? new Webhooks(options.settings, await vault.open()) : undefined;
    if (webhooks && !webhooks.isWanted("user.created")) throw new UsageError(NO_RECEIVER);
    const outcomes = readUsers(input, { ...options, times, secrets }, transaction, notify);
    const { rowCount, absent, fileError } = await stage(staging, outcomes, vault, notify);

    listener.progress("checking");
    const settled = await settleDates(transaction, times);
    if (settled > 0)
      notify(`Reading ${countOf(settled, "date")} in the order ${times.order}, as the other rows have it.`);
    const verdict = await judge(transaction, options.acceptSecondFactorLoss ?? false);
    for await (const findings of staging.findings()) await listener.report(findings);
    if (fileError) throw fileError;
    if (rowCount === 0 && absent.withoutEmail > 0) throw new FileError(NO_ADDRESSES);

    const { faulty, existing } = verdict;
    const isRefused = faulty > 0 && (!options.skipInvalid || faulty === rowCount);
    const result = {
      ...verdict,
      ...absent,
      isRefused,
      created: rowCount - faulty - existing,
      tally: await tally(transaction),
    };
    if (isRefused || options.dryRun || result.created === 0) return result;

    await secrets.store(transaction, () => vault.open());
    await vault.record();
    const created = await write(transaction, staging, rowCount, listener, webhooks);
    return { ...result, created, existing: rowCount - faulty - created };
  });
}

async function write(
  transaction: Database,
  staging: Staging,
  rowCount: number,
  listener: ImportListener,
  webhooks: Webhooks | undefined,
): Promise<number> {
  let created = 0;
  for (let first = 1; first <= rowCount; first += ROWS_PER_INSERT) {
    const last = Math.min(first + ROWS_PER_INSERT - 1, rowCount);
    created += await staging.createUsers(first, last, webhooks);
    listener.progress("writing", last / rowCount);
  }
  if (created > 0) {
    // One event for all: a million would bury every other in the log.
    await insertEvent(transaction, {
      type: "USERS_IMPORTED",
      userId: null,
      actorId: null,
      detail: `${created}`,
    });
  }
  // Until its statistics are renewed, the planner takes the table for as small as it was.
  if (created >= MIN_ROWS_TO_ANALYZE) {
    await sql`analyze users, kagiban_search_keys, kagiban_identities, kagiban_external_ids`.execute(
      transaction,
    );
    if (webhooks) await sql`analyze kagiban_webhook_deliveries`.execute(transaction);
  }
  return created;
}
