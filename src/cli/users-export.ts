import { fchmodSync, fstatSync } from "node:fs";
import { type Command, Option } from "commander";
import type { ExportOptions, ExportResult } from "./transfer/export-users.js";
import { countOf, writeTo } from "./transfer/terminal.js";
import { writeWholeFile } from "./transfer/write-whole-file.js";
import { withDatabaseAsItIs } from "./with-database.js";

interface Flags extends Partial<Pick<ExportOptions, "format" | "withHashes">> {
  force?: boolean;
}

const OWNER_ONLY = 0o600;
const LEFT_TO_UMASK = 0o666;

const HELP = `
Second factors and passkeys are never exported.

Examples:
  kagiban users export users.csv
  kagiban users export users.jsonl --with-hashes
  kagiban users export --format jsonl | jq -r .email`;

export function addUsersExport(users: Command): void {
  users
    .command("export")
    .description("write all users to a file that import reads back, and a spreadsheet opens safely")
    .argument("[file]", "the file, or - for standard output", "-")
    .addOption(
      new Option("--format <format>", "(default: jsonl for a .jsonl or .ndjson file, else csv)").choices([
        "csv",
        "jsonl",
      ]),
    )
    .option(
      "--with-hashes",
      "include password hashes and identities at providers; only the file's owner can then read it",
    )
    .option("--force", "replace the file if it exists")
    .addHelpText("after", HELP)
    .action(async (path: string, flags: Flags, command: Command) => {
      if (!flags.format && /\.(xlsx?|json)$/i.test(path)) {
        command.error("error: [file]: An export is CSV or JSON Lines. End the name in .csv or .jsonl.");
      }
      for (const line of summaryOf(await run(path, flags), flags)) console.error(line);
    });
}

function summaryOf(result: ExportResult, { withHashes }: Flags): string[] {
  const warning = (count: number, text: string): string[] =>
    count > 0 ? [`Warning: ${text.replace("%", countOf(count, "user"))}`] : [];
  return [
    `Exported ${countOf(result.exported, "user")}, ` +
      (withHashes ? "with password hashes." : "without password hashes (--with-hashes adds them)."),
    ...warning(
      result.withSecondFactor,
      "second factors (%) are left out. An import stops at these users, unless it has --accept-second-factor-loss.",
    ),
    ...warning(result.withPasskeys, "passkeys (%) are left out, and must be added again."),
    ...warning(
      withHashes ? 0 : result.withIdentities,
      "identities at providers (%) are left out. --with-hashes adds them.",
    ),
    ...warning(
      result.withBoundHash,
      "imported hashes that need a signer key or a pepper (%) are left out. Those passwords must be reset.",
    ),
    ...warning(
      withHashes ? result.unproved : 0,
      "some email addresses (%) have not been proved. An import takes their passwords and identities only with --trust-unverified.",
    ),
  ];
}

async function run(path: string, { format, withHashes, force = false }: Flags): Promise<ExportResult> {
  const { exportUsers } = await import("./transfer/export-users.js");
  const options: ExportOptions = {
    format: format ?? (/\.(jsonl|ndjson)$/i.test(path) ? "jsonl" : "csv"),
    withHashes,
  };
  const fill = (write: (text: string) => Promise<void>): Promise<ExportResult> =>
    withDatabaseAsItIs((database, { SECOND_FACTOR_FOR }) =>
      exportUsers(database, { ...options, secondFactorFor: SECOND_FACTOR_FOR }, write),
    );

  if (path !== "-") {
    return writeWholeFile(path, { mode: withHashes ? OWNER_ONLY : LEFT_TO_UMASK, replace: force }, fill);
  }
  // The shell has made the file of `> users.csv`, readable by all.
  if (withHashes && fstatSync(process.stdout.fd).isFile()) fchmodSync(process.stdout.fd, OWNER_ONLY);
  return fill((text) => writeTo(process.stdout, text));
}
