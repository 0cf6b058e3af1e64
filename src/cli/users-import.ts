import { type Command, Option } from "commander";
import { ExitCode } from "./exit-code.js";
import { FileError } from "./transfer/file-error.js";
import type { ImportFlags } from "./transfer/import-flags.js";
import type { ImportListener, ImportResult } from "./transfer/import-users.js";
import type { NamedFile } from "./transfer/open-input.js";
import { openSource } from "./transfer/open-source.js";
import { ProgressBar, writeTo } from "./transfer/terminal.js";
import { UsageError } from "./transfer/usage-error.js";
import { DATE_ORDERS } from "./transfer/values/day.js";
import { withDatabase, withDatabaseAsItIs } from "./with-database.js";

const HELP = `
Exports of these systems are recognised, and need no editing: auth0, firebase, supabase, clerk, cognito,
keycloak, kratos, better-auth, django, devise, laravel, wordpress, aspnet. Give all files of one export.

Any other table needs the column email (or メールアドレス). It may have familyName and firstName, or name,
and familyNameKana, firstNameKana, passwordHash, id, externalId, roles, createdAt, disabled, enabled, deleted,
emailVerified, totpSecret, identitiesJson. Columns such as banned_until or is_active are understood too.

Banned users come in disabled, and deleted ones not at all. Users with an unconfirmed email address come in
without password, second factor or identities.

Nothing is written unless every row passes, and no account is ever overwritten. The exit code is 1 if
faulty rows stop the import; with --skip-invalid they do so only when no row passes.

Examples:
  kagiban users import users.csv --dry-run
  kagiban users import auth0-users.ndjson auth0-hashes.ndjson
  kagiban users import firebase.json --firebase-hash-config hash-config.txt
  kagiban users import members.xlsx --map email=Login --map passwordHash=Secret
  kagiban users import 会員一覧.csv --time-zone Asia/Tokyo --ignore-column id
  gunzip -c users.jsonl.gz | kagiban users import - --skip-invalid 2> faults.txt`;

const repeated = (value: string, values: string[] = []): string[] => [...values, value];

export function addUsersImport(users: Command): void {
  users
    .command("import")
    .description("make accounts for the users in another system's export, or in any table")
    .argument("<file...>", "CSV, JSON, JSON Lines or .xlsx; - for standard input")
    .option("--dry-run", "report what would happen, and write nothing")
    .option("--skip-invalid", "import the rows that pass, even if others are faulty")
    .option("--from <system>", "whose export it is; kagiban for a plain table (default: recognised)")
    .option(
      "--map <ours=theirs>",
      "read one of our columns from this column or path; can be repeated",
      repeated,
    )
    .option("--ignore-column <name>", "skip this column; can be repeated", repeated)
    .option("--trust-unverified", "let users with an unconfirmed email address keep their ways to sign in")
    .option("--accept-second-factor-loss", "import users whose second factor cannot come, without it")
    .option("--send-webhooks", "have the server send user.created for each new account")
    .option("--firebase-hash-config <file>", "the password hash parameters, as Firebase's console shows them")
    .option("--pepper-file <file>", "the secret that the old system added to every password")
    .option("--sheet <name>", "the sheet of a workbook (default: the first with email addresses)")
    .option("--encoding <name>", "the file's encoding, such as shift_jis or windows-1252 (default: detected)")
    .addOption(
      new Option("--date-order <order>", "how to read a date such as 01/02/2024").choices(DATE_ORDERS),
    )
    .option("--time-zone <zone>", "the zone of times that name none, such as Asia/Tokyo, UTC or +09:00")
    .addHelpText("after", HELP)
    .action(async (paths: string[], flags: ImportFlags, command: Command) => {
      const result = await run(paths, flags).catch((error: unknown) => {
        if (error instanceof UsageError) command.error(`error: ${error.message}`);
        throw error instanceof FileError ? new Error(`${error.message} Nothing was written.`) : error;
      });
      const { summaryOf } = await import("./transfer/summary.js");
      console.log(summaryOf(result, flags));
      if (result.isRefused) process.exitCode = ExitCode.FAILED;
    });
}

async function run(paths: string[], flags: ImportFlags): Promise<ImportResult> {
  const { parseFlags } = await import("./transfer/import-flags.js");
  const { openInput } = await import("./transfer/open-input.js");
  const { importUsers } = await import("./transfer/import-users.js");
  const options = await parseFlags(flags);
  const bar = new ProgressBar(process.stderr);
  const listener: ImportListener = {
    progress: (step, share) => bar.show(step, share),
    notify(notice) {
      bar.clear();
      console.error(notice);
    },
    report(findings) {
      bar.clear();
      const lines = findings.map(
        ({ place, isFault, reason }) => `${place}: ${isFault ? "" : "note: "}${reason}\n`,
      );
      return writeTo(process.stderr, lines.join(""));
    },
  };
  try {
    const input = await openInput(await openFiles(paths, bar), options, listener.notify);
    return await (options.dryRun ? withDatabaseAsItIs : withDatabase)((database, settings) =>
      importUsers(database, input, { ...options, settings }, listener),
    );
  } finally {
    bar.clear();
  }
}

/** Reading any of them moves the progress bar. */
async function openFiles(paths: string[], bar: ProgressBar): Promise<NamedFile[]> {
  const twice = paths.find((path, index) => paths.indexOf(path) < index);
  if (twice) throw new UsageError(`${twice} is named twice.`);
  const files = await Promise.all(paths.map(async (path) => ({ path, ...(await openSource(path)) })));
  const size = files.reduce((sum, file) => sum + (file.size ?? Number.NaN), 0);
  let read = 0;
  async function* withProgress(bytes: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const chunk of bytes) {
      read += chunk.length;
      if (size) bar.show("reading", read / size);
      else bar.show(`reading, ${Math.floor(read / 1e6)} MB so far`);
      yield chunk;
    }
  }
  return files.map(({ path, bytes }) => ({
    name: path === "-" ? "standard input" : path,
    bytes: withProgress(bytes),
  }));
}
