import { fchmodSync, fstatSync } from "node:fs";
import { type Command, Option } from "commander";
import type { ExportOptions, ExportResult } from "./transfer/export-users.js";
import { countOf, writeTo } from "./transfer/terminal.js";
import { writeWholeFile } from "./transfer/write-whole-file.js";
import { withDatabaseAsItIs } from "./with-database.js";

interface Flags extends Partial<ExportOptions> {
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
    .option("--with-hashes", "include password hashes; only the file's owner can then read it")
    .option("--force", "replace the file if it exists")
    .addHelpText("after", HELP)
    .action(async (path: string, flags: Flags, command: Command) => {
      if (!flags.format && /\.(xlsx?|json)$/i.test(path)) {
        command.error("error: [file]: An export is CSV or JSON Lines. End the name in .csv or .jsonl.");
      }
      const { exported, withTotp, withPasskeys, withIdentities } = await run(path, flags);
      console.error(
        `Exported ${countOf(exported, "user")}, ` +
          (flags.withHashes ? "with password hashes." : "without password hashes (--with-hashes adds them)."),
      );
      console.error(
        `Warning: second factors (${countOf(withTotp, "user")}) and passkeys (${countOf(withPasskeys, "user")}) ` +
          "are left out. After an import, a password alone signs in until they are set up again.",
      );
      if (withIdentities > 0) {
        console.error(
          `Warning: identities at providers (${countOf(withIdentities, "user")}) are left out, and must be linked again.`,
        );
      }
    });
}

async function run(path: string, { format, withHashes, force = false }: Flags): Promise<ExportResult> {
  const { exportUsers } = await import("./transfer/export-users.js");
  const options: ExportOptions = {
    format: format ?? (/\.(jsonl|ndjson)$/i.test(path) ? "jsonl" : "csv"),
    withHashes,
  };
  const fill = (write: (text: string) => Promise<void>): Promise<ExportResult> =>
    withDatabaseAsItIs((database) => exportUsers(database, options, write));

  if (path !== "-") {
    return writeWholeFile(path, { mode: withHashes ? OWNER_ONLY : LEFT_TO_UMASK, replace: force }, fill);
  }
  // The shell has made the file of `> users.csv`, readable by all.
  if (withHashes && fstatSync(process.stdout.fd).isFile()) fchmodSync(process.stdout.fd, OWNER_ONLY);
  return fill((text) => writeTo(process.stdout, text));
}
