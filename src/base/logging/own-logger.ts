import type { Settings } from "../settings/settings.js";
import { createLogger, type Logger } from "./logger.js";

type Level = "debug" | "info" | "warn" | "error";

/** A program's own, such as pino or `console`. */
export type OwnLogger = Record<Level, (fields: Record<string, unknown>, message: string) => unknown>;

/** The program's logger gets the lines that we would have written, so it sees no more than our own log does. */
export function logThrough(own: OwnLogger, { LOG_LEVEL }: Settings): Logger {
  return createLogger(LOG_LEVEL, {
    write(line) {
      const { level, msg, time: _time, pid: _pid, hostname: _hostname, ...fields } = JSON.parse(line);
      void withoutFailing(() => own[(level === "fatal" ? "error" : level) as Level](fields, msg));
    },
  });
}

/** A program's logger or error tracker that fails must not fail a request, or end the process. */
export async function withoutFailing(call: () => unknown, onFailure: () => void = () => {}): Promise<void> {
  try {
    await call();
  } catch {
    onFailure();
  }
}
