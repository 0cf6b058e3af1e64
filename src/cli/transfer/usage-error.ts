/** A flag names something that the files do not have. */
export class UsageError extends Error {}
