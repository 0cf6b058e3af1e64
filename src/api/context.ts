import type { IncomingHttpHeaders } from "node:http";
import type { Caller } from "../base/caller.js";
import type { ServiceKey } from "../core/service-keys/actor.js";
import type { ServiceKeys } from "../core/service-keys/service-keys.js";
import type { Viewer, Viewers } from "../core/sessions/viewer.js";

/** What an operation leaves for its request's line in the log. */
export interface Report {
  /** The name that the client gave it. */
  operation?: string;
  /** Its root field, if it has just one. */
  field?: string;
  /** The operation only reads the schema. */
  isIntrospection?: true;
  /** The name of the service key that it came with. */
  serviceKey?: string;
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
  /** In place of a viewer. It may be revoked: only `api/authorization.ts` reads it. */
  kagibanServiceKey?: ServiceKey;
  /** Why the token could not be checked. Not the same as being signed out. */
  sessionFailure?: unknown;
}

/** Makes the context of one GraphQL request. `readsAhead` is for a query that begins by reading the account. */
export type ContextBuilder = (
  headers: IncomingHttpHeaders,
  caller: Caller,
  report: Report,
  readsAhead?: boolean,
) => Promise<Context>;

/** Never fails: public operations must work whatever token comes with them. */
export async function buildContext(
  viewers: Viewers,
  serviceKeys: ServiceKeys,
  authorization: string | undefined,
  caller: Caller,
  report: Report,
  readsAhead?: boolean,
): Promise<Context> {
  try {
    const viewer = await viewers.identify(
      authorization,
      () => caller.cookies.sessionToken(),
      caller,
      readsAhead,
    );
    if (viewer || !authorization) return { caller, report, viewer };
    const kagibanServiceKey = await serviceKeys.identify(authorization, caller);
    report.serviceKey = kagibanServiceKey?.name;
    return { caller, report, viewer, kagibanServiceKey };
  } catch (sessionFailure) {
    return { caller, report, sessionFailure };
  }
}
