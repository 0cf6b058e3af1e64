#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { reasonOf } from "../base/errors/startup-error.js";
import { addDoctor } from "./doctor.js";
import { ExitCode } from "./exit-code.js";
import { addKeys } from "./keys.js";
import { addMigrate } from "./migrate.js";
import { addSchema } from "./schema.js";
import { addServe } from "./serve.js";
import { addServiceKeys } from "./service-keys.js";
import { addUsersExport } from "./users-export.js";
import { addUsersGrant } from "./users-grant.js";
import { addUsersImport } from "./users-import.js";
import { addUsersInvite } from "./users-invite.js";

const { version } = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8"));

const EXAMPLES = `
Examples:
  kagiban serve
  kagiban users import users.csv --dry-run
  kagiban users grant taro@example.com admin
  kagiban keys --help

Exit codes:
  0  done
  1  a setting, a store or a file is at fault, or a check failed
  2  the command line is wrong, and nothing ran`;

const program = new Command("kagiban")
  .description(
    "A GraphQL authentication server. Every command takes its settings from the environment and .env.",
  )
  .version(version)
  .addHelpText("after", EXAMPLES)
  .showHelpAfterError("Add --help to see the usage.")
  .exitOverride();

addServe(program);
addMigrate(program);
addKeys(program);
const users = program.command("users").description("work on the accounts in the database");
addUsersImport(users);
addUsersExport(users);
addUsersGrant(users);
addUsersInvite(users);
addServiceKeys(program);
addSchema(program);
addDoctor(program);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? ExitCode.DONE : ExitCode.USAGE;
  } else {
    console.error(`kagiban: ${reasonOf(error)}`);
    process.exitCode = ExitCode.FAILED;
  }
}
// A store that hangs must not keep the process alive. What was written reaches its pipe first.
await Promise.all(
  [process.stdout, process.stderr].map(
    (stream) => new Promise((done) => stream.once("error", done).write("", done)),
  ),
);
process.exit();
