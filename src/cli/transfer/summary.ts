import type { ImportResult } from "./import-users.js";
import { type Counts, MAX_NAMES } from "./staging/tally.js";
import { countOf } from "./terminal.js";

interface Flags {
  dryRun?: boolean;
  trustUnverified?: boolean;
}

const toText = (count: number): string => count.toLocaleString("en-US");

/** One line with the outcome, and below it what came and what did not. */
export function summaryOf(result: ImportResult, flags: Flags): string {
  return result.isRefused
    ? refusalOf(result)
    : [outcomeOf(result, flags), ...detailsOf(result, flags)].join("\n");
}

function refusalOf({ created, faulty, stoppedByFactor }: ImportResult): string {
  const sentences = [`Found ${countOf(faulty, "faulty row")}. Nothing was written.`];
  if (stoppedByFactor > 0) {
    sentences.push(
      `${countOf(stoppedByFactor, "user")} would lose a second factor. To accept that, add --accept-second-factor-loss.`,
    );
  }
  if (created > 0)
    sentences.push(`Mend the file, or add --skip-invalid to import the other ${countOf(created, "user")}.`);
  return sentences.join(" ");
}

function outcomeOf({ created, existing, faulty }: ImportResult, { dryRun }: Flags): string {
  return [
    `${dryRun ? "Would import" : "Imported"} ${countOf(created, "user")}.`,
    existing > 0 && `${dryRun ? "Would leave" : "Left"} ${countOf(existing, "existing account")} unchanged.`,
    faulty > 0 && `${dryRun ? "Would skip" : "Skipped"} ${countOf(faulty, "faulty row")}.`,
    dryRun && "Nothing was written.",
  ]
    .filter(Boolean)
    .join(" ");
}

/** A line that would count nothing is left out. */
function detailsOf(
  { created, tally, deleted, withoutEmail, stoppedByFactor }: ImportResult,
  { trustUnverified }: Flags,
): string[] {
  const counted = (count: number, remark = ""): string =>
    count > 0 ? `${toText(count)} ${remark}`.trim() : "";
  const withHash = tally.passwords.reduce((sum, { count }) => sum + count, 0);
  const details = {
    Passwords: [listOf(tally.passwords), counted(created - withHash, "without one")],
    Disabled: [counted(tally.disabled)],
    Unconfirmed: [
      counted(
        tally.unconfirmed,
        trustUnverified
          ? "trusted with their password, second factor and identities"
          : "without password, second factor or identities (--trust-unverified keeps those)",
      ),
    ],
    "Second factors": [counted(tally.totp, "TOTP"), counted(tally.lostFactors, "lost")],
    Identities: [listOf(tally.identities)],
    "Identities left behind": [listOf(tally.lostIdentities)],
    "External ids": [counted(tally.externalIds)],
    Roles: [listOf(tally.roles)],
    "Users left out": [
      counted(deleted, "deleted"),
      counted(withoutEmail, "with no email address (every account needs one)"),
      counted(stoppedByFactor, "who would lose a second factor (--accept-second-factor-loss imports them)"),
    ],
  };
  return Object.entries(details)
    .map(([topic, parts]) => [topic, parts.filter(Boolean).join(", ")])
    .filter(([, text]) => text)
    .map(([topic, text]) => `  ${topic}: ${text}`);
}

function listOf(counts: Counts): string {
  const shown = counts.slice(0, MAX_NAMES - 1).map(({ name, count }) => `${toText(count)} ${name}`);
  return shown.join(", ") + (counts.length === MAX_NAMES ? ", and more" : "");
}
