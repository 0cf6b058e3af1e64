import { UnavailableError } from "../errors/api-errors.js";
import { UsageError } from "../errors/startup-error.js";

const SAFE_PROPERTIES = ["code", "syscall", "responseCode"] as const;

/** Drivers quote SQL, arguments and rows in their messages, so messages are not logged. */
export function describeError(error: unknown): Record<string, unknown> {
  if (error instanceof UnavailableError) {
    return { unavailable: error.part, ...(error.cause ? describeError(error.cause) : {}) };
  }
  if (error instanceof UsageError) return { reason: error.message };
  if (!(error instanceof Error)) return { type: typeof error };
  return {
    type: error.constructor.name,
    ...Object.fromEntries(SAFE_PROPERTIES.map((name) => [name, Reflect.get(error, name)])),
    ...describeRedisReply(error),
    ...describeSmtpReply(error),
    // But for this one, which nodemailer passes on from the socket: a refused connection or certificate.
    reason: Reflect.get(error, "code") === "ESOCKET" ? error.message : undefined,
    origin: originOf(error),
  };
}

/** Only the word that a refusal starts with, such as OOM, and the command's name. The rest can quote arguments. */
function describeRedisReply(error: Error): Record<string, unknown> | undefined {
  // When ioredis gives up on redirections, it wraps the last refusal in an error of its own.
  const code = /^(?:Error: Too many Cluster redirections\. Last error: )?ReplyError: ([A-Z]+)\b/.exec(
    `${error.name}: ${error.message}`,
  )?.[1];
  return code ? { code, command: Reflect.get(error, "command")?.name } : undefined;
}

/** Only the step, such as RCPT TO, and the status, such as 5.7.1. The rest can quote an email address. */
function describeSmtpReply(error: Error): Record<string, unknown> | undefined {
  if (!("responseCode" in error)) return undefined;
  const status = /^\d{3}[ -](\d\.\d{1,3}\.\d{1,3})\b/.exec(Reflect.get(error, "response"))?.[1];
  return { command: Reflect.get(error, "command"), status };
}

/** The file and line of the first frame that is not a library's, if there is one. */
function originOf({ stack = "" }: Error): string | undefined {
  const frames = [...stack.matchAll(/^ +at .*?([\w.-]+\.[cm]?[jt]s:\d+):\d+\)?$/gm)];
  return (frames.find(([line]) => !line.includes("node_modules")) ?? frames[0])?.[1];
}
