import { GraphQLError, type GraphQLFormattedError, isValueNode, Kind } from "graphql";
import { ApiError, BadInputError, InternalError } from "../../base/errors/api-errors.js";
import { ErrorCode } from "../../base/errors/error-code.js";
import { isGraphQLError } from "../../base/errors/graphql-error.js";
import { REQUIRED } from "../../base/input/fault.js";
import type { Language } from "../../base/language/language.js";

/** Apollo's codes for a request that never ran. Their detail is for developers, and stays in English. */
const JAPANESE_LEADS: Partial<Record<string, string>> = {
  BAD_REQUEST: "リクエストが正しくありません。",
  GRAPHQL_PARSE_FAILED: "クエリの構文が正しくありません。",
  GRAPHQL_VALIDATION_FAILED: "クエリがスキーマと一致しません。",
  OPERATION_RESOLUTION_FAILURE: "実行するオペレーションを特定できません。",
  // Clients match this message exactly, to fall back to sending the document.
  PERSISTED_QUERY_NOT_FOUND: "",
};

const NO_INTROSPECTION = new ApiError(ErrorCode.GRAPHQL_VALIDATION_FAILED, {
  en: "Introspection is off. The server's setting INTROSPECTION=true turns it on.",
  ja: "イントロスペクションは無効です。サーバーの設定 INTROSPECTION=true で有効になります。",
});

/** In a syntax error: the text of a token, or whatever follows a second colon. */
const QUOTED_SOURCE = /(?<=\b(?:Name|Int|Float|String|BlockString)) ".*|(?<!^Syntax Error): .*/s;

/** The beginnings of messages about a value that come from the schema alone. */
const ABOUT_THE_TYPE =
  /^(?:Field "[\w.]+" of required type "[\w[\]!]+" was not provided|Expected value of type "[\w[\]!]+"|\w+ cannot represent [\w -]+)/;

/** A `GraphQLError` with a code, from a resolver, a hook or a plugin that was added through the library. */
class DeliberateError extends ApiError {
  constructor(
    thrown: GraphQLError,
    private readonly extensions: Record<string, unknown>,
  ) {
    super(thrown.extensions.code as ErrorCode, { en: thrown.message, ja: thrown.message });
  }

  protected override details(): Record<string, unknown> {
    return this.extensions;
  }
}

export function formatError(
  { locations, path }: Pick<GraphQLFormattedError, "locations" | "path">,
  error: unknown,
  language: Language,
): GraphQLFormattedError {
  return { ...toApiError(error).answer(language), locations, path };
}

/** What was thrown, out of the wrapping that GraphQL gave it. */
export function causeOf(error: unknown): unknown {
  return isGraphQLError(error) && error.originalError ? causeOf(error.originalError) : error;
}

export function isDeliberate(error: unknown): error is GraphQLError & { extensions: { code: string } } {
  return isGraphQLError(error) && typeof error.extensions.code === "string";
}

/** Decides what a client may learn of an error. What is not known to be safe becomes `InternalError`. */
export function toApiError(error: unknown): ApiError {
  const cause = causeOf(error);
  if (cause instanceof ApiError) return cause;
  if (!(error instanceof GraphQLError)) return new InternalError();

  if (error.path && isDeliberate(cause)) return new DeliberateError(cause, cause.extensions);
  if (error.extensions.validationErrorCode === "INTROSPECTION_DISABLED") return NO_INTROSPECTION;

  const code = String(error.extensions.code);
  const lead = JAPANESE_LEADS[code];
  if (lead !== undefined) {
    const detail = withoutValues(error);
    return new ApiError(code as ErrorCode, { en: detail, ja: lead + detail });
  }

  // A plugin's refusal. Its `http` is an instruction to Apollo.
  if (isDeliberate(cause)) return new DeliberateError(cause, { ...cause.extensions, http: undefined });

  // A nullable variable that is null, where the argument or input field must have a value.
  const argument = cause instanceof GraphQLError && /^Argument "(\w+)" /.exec(cause.message)?.[1];
  return argument ? new BadInputError([{ field: argument, ...REQUIRED }]) : new InternalError();
}

/** A password can be written into the document itself, and GraphQL quotes what it stumbles on. */
function withoutValues({ message, nodes = [], extensions }: GraphQLError): string {
  if (extensions.code === ErrorCode.GRAPHQL_PARSE_FAILED) return message.replace(QUOTED_SOURCE, ".");
  const isAboutValue = nodes.some((node) => isValueNode(node) && node.kind !== Kind.VARIABLE);
  return isAboutValue ? `${ABOUT_THE_TYPE.exec(message)?.[0] ?? "A value has the wrong type"}.` : message;
}
