import type { GraphQLError } from "graphql";

/**
 * For what a program throws, where `instanceof` is not enough. Under Vitest and in bundles, the program gets
 * the ES module of `graphql` while we get its CommonJS one, and each has a class of its own.
 */
export function isGraphQLError(error: unknown): error is GraphQLError {
  return error instanceof Error && Reflect.get(error, Symbol.toStringTag) === "GraphQLError";
}
