#!/usr/bin/env node
import { Command } from "commander";
import { reasonOf, StartupError } from "../errors/startup-error.js";
import { serve } from "./serve.js";

const program = new Command("kagiban").description("A GraphQL authentication server.");
program
  .command("serve")
  .description("start the server, with settings from the environment and .env")
  .action(serve);

try {
  await program.parseAsync();
  process.exit(0);
} catch (error) {
  console.error(`Kagiban cannot start. ${error instanceof StartupError ? error.message : reasonOf(error)}`);
  process.exit(1);
}
