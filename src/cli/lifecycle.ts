import type { Logger } from "../base/logging/logger.js";
import { withDeadline } from "../platform/storage/deadline.js";

/** Longer than draining requests and finishing mail may take together. */
const STOP_TIMEOUT_MS = 20_000;

export interface Serving {
  /** Undefined if a signal came during the start. */
  port: number | undefined;
  /** If signals are being listened for already. */
  signalled?: Promise<string>;
  stop(): Promise<void>;
}

export function exitOnCrash(logger: Logger): void {
  process.on("uncaughtException", (error) => crash(logger, error));
}

/** `on`, not `once`: Ctrl-C reaches us twice, from the terminal and from npm. */
export function nextSignal(): Promise<string> {
  return new Promise((resolve) => process.on("SIGTERM", resolve).on("SIGINT", resolve));
}

export function finishStopping(stopping: Promise<void>, logger: Logger): Promise<void> {
  return withDeadline(stopping, STOP_TIMEOUT_MS).catch((error: unknown) => crash(logger, error));
}

/** Node would print the message and the stack, and a driver's error can quote a secret. */
function crash(logger: Logger, error: unknown): never {
  logger.fatal({ error }, "crashed");
  process.exit(1);
}
