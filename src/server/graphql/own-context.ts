import type { IncomingHttpHeaders } from "node:http";
import { GraphQLError } from "graphql";
import type { Context, ContextBuilder } from "../../api/context.js";
import { type ApiError, InternalError } from "../../base/errors/api-errors.js";
import { UsageError } from "../../base/errors/startup-error.js";
import { toApiError } from "./format-error.js";
import { reportErrors } from "./operation.js";

export type OwnContext = (request: { headers: Headers }) => object | Promise<object>;

const RESERVED: readonly (keyof Context)[] = [
  "caller",
  "report",
  "viewer",
  "kagibanServiceKey",
  "sessionFailure",
];

/** No operation runs. Apollo reads the status from `extensions`; a request that goes round its HTTP layer, from here. */
export class ContextFailure extends GraphQLError {
  constructor(
    readonly reason: ApiError,
    readonly status: number,
  ) {
    super(reason.message, { originalError: reason, extensions: { http: { status } } });
  }
}

/** Adds what a program's `context` returns to ours. */
export function withOwnContext(ours: ContextBuilder, own: OwnContext | undefined): ContextBuilder {
  if (!own) return ours;
  return async (headers, caller, report) => {
    // The account is not read ahead, because the program may change it first.
    const context = await ours(headers, caller, report);
    try {
      const added = Object(await own({ headers: toWebHeaders(headers) }));
      const taken = RESERVED.find((name) => name in added);
      if (taken)
        throw new UsageError(`The option context returned ${taken}, a name that Kagiban uses. Rename it.`);
      // A copy, because the program may return one object to every request.
      return Object.assign(Object.create(Object.getPrototypeOf(added)), added, context);
    } catch (thrown) {
      // As if a resolver had thrown it, so that an error with a code reaches the client.
      const error = new GraphQLError("context", { originalError: thrown as Error, path: [] });
      reportErrors(report, [error]);
      const reason = toApiError(error);
      throw new ContextFailure(reason, reason instanceof InternalError ? 500 : 400);
    }
  };
}

/** HTTP/2 has pseudo-headers, such as `:path`. */
function toWebHeaders(headers: IncomingHttpHeaders): Headers {
  const named = Object.entries(headers).filter(
    ([name, value]) => value !== undefined && !name.startsWith(":"),
  );
  return new Headers(named.map(([name, value]): [string, string] => [name, String(value)]));
}
