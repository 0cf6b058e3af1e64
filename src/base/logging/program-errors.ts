import { fileURLToPath } from "node:url";
import { ApiError } from "../errors/api-errors.js";
import type { Logger } from "./logger.js";
import { withoutFailing } from "./own-logger.js";

export type OnError = (error: unknown, details: { requestId?: string; operation?: string }) => unknown;

/** `src/` or `dist/`. A stack spells it as a URL or as a path. */
const OUR_FOLDER = new URL("../../", import.meta.url);
const OUR_PLACES: readonly string[] = [OUR_FOLDER.href, fileURLToPath(OUR_FOLDER)];

/**
 * Our log leaves out the messages of errors, because drivers quote data in them. A program needs its own, so this
 * hands it each unexpected error that is logged. With `showsMessages`, those that it threw itself are logged in full.
 */
export function reportingErrors(
  logger: Logger,
  onError: OnError | undefined,
  showsMessages: boolean,
): Logger {
  const logError = logger.error.bind(logger);
  function error(
    fields: { error?: unknown; requestId?: string; operation?: string },
    message?: string,
  ): void {
    const { error: thrown, requestId, operation } = fields;
    const isUnexpected = thrown !== undefined && !(thrown instanceof ApiError);
    const isShown = isUnexpected && showsMessages && isProgramsOwn(thrown);
    logError(isShown ? { ...fields, thrown: thrown.stack } : fields, message);
    if (!isUnexpected || !onError) return;
    void withoutFailing(
      () => onError(thrown, { requestId, operation }),
      () => logger.warn({ requestId }, "onError has failed"),
    );
  }
  return Object.assign(logger, { error });
}

/** Whether the program's code is nearer than ours to where it was thrown. Other libraries and Node do not count. */
function isProgramsOwn(error: unknown): error is Error {
  if (!(error instanceof Error)) return false;
  for (const [frame] of (error.stack ?? "").matchAll(/^ +at .*:\d+:\d+\)?$/gm)) {
    if (OUR_PLACES.some((place) => frame.includes(place))) return false;
    if (!/node_modules|[ (]node:/.test(frame)) return true;
  }
  return false;
}
