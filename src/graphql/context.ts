import type { Caller } from "../limits/caller.js";
import type { Sessions } from "../sessions/sessions.js";
import type { Session } from "../sessions/tokens.js";

/** What an operation leaves for its request's line in the log. */
export interface Report {
  operation?: string;
  /** The operation only reads the schema. */
  isIntrospection?: true;
  errorCodes?: string[];
  /** The first failure that was not the client's doing. */
  error?: unknown;
}

export interface Context {
  caller: Caller;
  report: Report;
  session?: Session;
  /** Why the token could not be checked. Not the same as being signed out. */
  sessionFailure?: unknown;
}

// A cached token keeps its whole header in memory, so the header may not be padded at will.
const BEARER = /^bearer {1,8}(\S+)$/i;

/** Never fails: public operations must work whatever token comes with them. */
export async function buildContext(
  sessions: Sessions,
  authorization: string | undefined,
  caller: Caller,
  report: Report,
): Promise<Context> {
  const token = BEARER.exec(authorization ?? "")?.[1];
  try {
    return { caller, report, session: token ? await sessions.resume(token) : undefined };
  } catch (sessionFailure) {
    return { caller, report, sessionFailure };
  }
}
