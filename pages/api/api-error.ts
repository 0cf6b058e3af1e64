import type { KitText } from "../language/en.js";
import type { ErrorCode } from "./documents.js";

export interface Fault {
  field: string;
  message: string;
}

export interface ErrorAnswer {
  message: string;
  extensions: {
    code: ErrorCode;
    fields?: Fault[];
    challengeId?: string;
    retryAfterSeconds?: number;
    /** Of `SECOND_FACTOR_REQUIRED`. */
    methods?: string[];
    /** Of `PROVIDER_REFUSED`. */
    reason?: string;
    /** The rest are of `SIGNUP_REQUIRED`. */
    expiresAt?: string;
    provider?: string;
    email?: string | null;
    familyName?: string | null;
    firstName?: string | null;
  };
}

/** Kagiban's refusal. Its message is in the language that the request asked for. */
export class ApiError extends Error {
  readonly extensions: ErrorAnswer["extensions"];

  constructor({ message, extensions }: ErrorAnswer) {
    super(message);
    this.extensions = extensions;
  }
}

/** A failure on this side of the API. */
export class PageError extends Error {
  constructor(readonly reason: keyof KitText["errors"]) {
    super(reason);
  }
}

export function hasCode(error: unknown, code: ErrorCode): error is ApiError {
  return error instanceof ApiError && error.extensions.code === code;
}

/** For a check that the page makes itself. A `Form` shows it beside the field. */
export function fieldError(field: string, message: string): ApiError {
  return new ApiError({ message, extensions: { code: "BAD_USER_INPUT", fields: [{ field, message }] } });
}
