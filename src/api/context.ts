import type { IncomingHttpHeaders } from "node:http";
import type { Caller } from "../base/caller.js";
import type { Viewer, Viewers } from "../core/sessions/viewer.js";

/** What an operation leaves for its request's line in the log. */
export interface Report {
  /** The name that the client gave it. */
  operation?: string;
  /** Its root field, if it has just one. */
  field?: string;
  /** The operation only reads the schema. */
  isIntrospection?: true;
  errorCodes?: string[];
  /** The first failure that was not the client's doing. */
  error?: unknown;
  /** The other such failures, if it had several. */
  laterErrors?: unknown[];
}

export interface Context {
  caller: Caller;
  report: Report;
  viewer?: Viewer;
  /** Why the token could not be checked. Not the same as being signed out. */
  sessionFailure?: unknown;
}

/** Makes the context of one GraphQL request. */
export type ContextBuilder = (
  headers: IncomingHttpHeaders,
  caller: Caller,
  report: Report,
) => Promise<Context>;

/** Never fails: public operations must work whatever token comes with them. */
export async function buildContext(
  viewers: Viewers,
  authorization: string | undefined,
  caller: Caller,
  report: Report,
): Promise<Context> {
  try {
    const viewer = await viewers.identify(authorization, () => caller.cookies.sessionToken(), caller);
    return { caller, report, viewer };
  } catch (sessionFailure) {
    return { caller, report, sessionFailure };
  }
}
