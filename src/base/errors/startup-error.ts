/** A reason not to start that the operator can mend. Its message is printed as it is. */
export class StartupError extends Error {}

/** A mistake in a program on the library that shows only at a request. Its message holds no data, and is logged. */
export class UsageError extends Error {}

/** The words of a failure at start, when no error can hold a user's input yet. */
export function reasonOf(error: unknown): string {
  // A refused connection to a name with several addresses has no message of its own.
  if (error instanceof AggregateError) return reasonOf(error.errors[0]);
  if (!(error instanceof Error)) return "unknown reason";
  return error.cause instanceof Error ? reasonOf(error.cause) : error.message;
}
