import type { GraphQLRequest } from "@apollo/server";
import { LRUCache } from "lru-cache";
import Negotiator from "negotiator";

const ANSWER_TYPES = ["application/json; charset=utf-8", "application/graphql-response+json; charset=utf-8"];
const MAX_ACCEPT_LENGTH = 200;

/** Clients send few different `Accept` headers. Empty where Apollo must decide. */
const typesByAccept = new LRUCache<string, string>({
  max: 100,
  memoMethod: (accept) =>
    (!accept.includes("multipart") && new Negotiator({ headers: { accept } }).mediaType(ANSWER_TYPES)) || "",
});

/** The content type of the answer, if `Accept` plainly allows one of the usual two. */
export function answerTypeFor(accept = "*/*"): string | undefined {
  return (accept.length <= MAX_ACCEPT_LENGTH && typesByAccept.memo(accept)) || undefined;
}

/** Whether a POST's body is an operation that Apollo's HTTP layer would pass on unchanged. */
export function isPlainOperation(body: unknown): body is Omit<GraphQLRequest, "http"> & { query: string } {
  return (
    isRecord(body) &&
    typeof body.query === "string" &&
    typeof (body.operationName ?? "") === "string" &&
    isRecord(body.variables ?? {}) &&
    isPlainExtensions(body.extensions ?? {})
  );
}

function isPlainExtensions(extensions: unknown): boolean {
  return isRecord(extensions) && !extensions.persistedQuery;
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
