import type { Command } from "commander";
import { readSources } from "../base/settings/environment.js";
import { ExitCode } from "./exit-code.js";

export function addDoctor(program: Command): void {
  program
    .command("doctor")
    .description(
      "try the settings, the keys, each store and provider, the ports and the clock; it changes no data and sends no mail",
    )
    .addHelpText(
      "after",
      "\nIt exits with 1 if a check fails, and with 0 if some only warn.\n\nExample:\n  kagiban doctor",
    )
    .action(async () => {
      const { examine } = await import("./doctor/examine.js");
      // The reader may go early, as `head` does. The exit code still says how the checks went.
      process.stdout.on("error", () => {});
      const { environment, warnings } = readSources();
      for await (const { part, verdict, text, advice } of examine(environment, warnings)) {
        console.log(`${verdict.padEnd(6)}${part.padEnd(10)}${text}`);
        if (advice) console.log(`${"".padEnd(16)}→ ${advice}`);
        if (verdict === "FAIL") process.exitCode = ExitCode.FAILED;
      }
    });
}
