import { setFlagsFromString } from "node:v8";
import { type Command, Option } from "commander";
import { announce } from "../app/welcome.js";
import { keepTicksFast } from "../base/keep-ticks-fast.js";
import { createServerLogger } from "../base/logging/logger.js";
import { readSources } from "../base/settings/environment.js";
import { loadSettings } from "../base/settings/settings.js";
import { obstaclesToWorkers } from "../base/settings/workers.js";
import { exitOnCrash, finishStopping, nextSignal, type Serving } from "./lifecycle.js";

/** They keep memory down under load, and the pauses of garbage collection short. */
const V8_FLAGS: readonly string[] = [
  // On a machine with much memory, V8 lets garbage reach four times the live heap before it collects.
  "--heap-growing-percent=30",
  // A burst of requests teaches V8 to put their objects straight into the old generation, for good.
  "--no-allocation-site-pretenuring",
  // Compiling PGlite's WebAssembly a second time, optimised, takes memory that is never given back.
  "--no-wasm-dynamic-tiering",
  "--no-wasm-tier-up",
];

export function addServe(program: Command): void {
  program
    .command("serve")
    .description("run the server until SIGTERM or SIGINT")
    // `cluster.isWorker` cannot tell ours from a process that another manager has started.
    .addOption(new Option("--worker").hideHelp())
    .addHelpText(
      "after",
      "\nExamples:\n  kagiban serve\n  PORT=8080 kagiban serve\n  WORKERS=auto kagiban serve",
    )
    .action(serve);
}

async function serve({ worker }: { worker?: true }): Promise<void> {
  for (const flag of V8_FLAGS) setFlagsFromString(flag);
  keepTicksFast();
  // The server is loaded only here, so that the other commands start quickly.
  if (worker && process.send) return (await import("./workers/worker.js")).serveAsWorker();

  const { environment, warnings } = readSources();
  const settings = loadSettings(environment, warnings);
  const logger = createServerLogger(settings);
  for (const warning of warnings) logger.warn(warning);
  for (const { name, reason } of settings.WORKERS === "auto" ? obstaclesToWorkers(settings) : [])
    logger.warn(`WORKERS=auto runs one process without ${name}: ${reason}.`);
  exitOnCrash(logger);

  const {
    port,
    stop,
    signalled = nextSignal(),
  }: Serving = settings.workerCount > 1
    ? await (await import("./workers/primary.js")).startWorkers(settings, environment, logger)
    : await (await import("../app/app.js")).startApp(settings, { logger, print: console.log });
  if (port !== undefined) announce(settings, port, logger);

  logger.info({ signal: await signalled }, "stopping");
  await finishStopping(stop(), logger);
  logger.info("stopped");
}
