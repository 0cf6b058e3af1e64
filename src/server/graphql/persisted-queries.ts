import { createHash } from "node:crypto";
import type { ApolloServerOptions, BaseContext } from "@apollo/server";
import { LRUCache } from "lru-cache";
import { ApiError } from "../../base/errors/api-errors.js";
import { ErrorCode } from "../../base/errors/error-code.js";

/** docs/guides/clients.md states these. */
const MAX_DOCUMENTS = 1000;
const MAX_BYTES = 2 * 1024 * 1024;

export type TextCache = Exclude<ApolloServerOptions<BaseContext>["cache"], string | undefined>;

const MALFORMED = new ApiError(ErrorCode.BAD_REQUEST, {
  en: "extensions.persistedQuery needs version 1, and a sha256Hash that is a string.",
  ja: "extensions.persistedQuery には、version 1 と文字列の sha256Hash が必要です。",
});

const WRONG_HASH = new ApiError(ErrorCode.BAD_REQUEST, {
  en: "The sha256Hash is not the SHA-256 of the document's UTF-8, in lower-case hex.",
  ja: "sha256Hash がクエリ（UTF-8）のSHA-256（小文字の16進数）と一致しません。",
});

/** Documents by their hashes. Apollo adds one only after it has passed validation and our limits. */
export function createPersistedQueryStore(): TextCache {
  const sources = new LRUCache<string, string>({
    max: MAX_DOCUMENTS,
    maxSize: MAX_BYTES,
    sizeCalculation: (source) => Buffer.byteLength(source),
  });
  return {
    get: async (key) => sources.get(key),
    // A copy: a string that was cut from a URL would keep the whole URL in memory.
    set: async (key, source) => void sources.set(key, structuredClone(source)),
    delete: async (key) => sources.delete(key),
  };
}

/** Apollo refuses most of these too, but as faults of the server. */
export function checkPersistedQuery(persistedQuery: unknown, source: unknown): void {
  if (!persistedQuery) return;
  const { version, sha256Hash } = persistedQuery as Record<string, unknown>;
  if (version !== 1 || typeof sha256Hash !== "string") throw MALFORMED;
  if (typeof source !== "string") return;
  // Half a surrogate pair is hashed as U+FFFD, so such a text could take the hash of another.
  if (/\p{Surrogate}/u.test(source) || createHash("sha256").update(source).digest("hex") !== sha256Hash) {
    throw WRONG_HASH;
  }
}
