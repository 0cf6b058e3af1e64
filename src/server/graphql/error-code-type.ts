import { GraphQLEnumType } from "graphql";
import type { ErrorCode } from "../../base/errors/error-code.js";

const MEANINGS: Record<ErrorCode, string> = {
  BAD_USER_INPUT: "A value was refused. `extensions.fields` lists every fault as `{ field, code, message }`.",
  UNAUTHENTICATED: "There is no token, or its session has ended. Sign in again.",
  FORBIDDEN: "The user is signed in, but may not do this.",
  NOT_FOUND: "What the operation names does not exist.",
  INVALID_CREDENTIALS: "The email address, the password or the passkey is wrong. It never says which.",
  INVALID_CODE: "The code is wrong. Try again.",
  CODE_EXPIRED: "The code has expired, was used, is out of attempts, or is unknown. Start again.",
  SECOND_FACTOR_REQUIRED:
    "The first step was right, and a second factor must follow. `extensions.challengeId` goes to `verifySecondFactor` or `verifySecondFactorWithPasskey`. `extensions.methods` lists `totp`, `passkey` or both.",
  SECOND_FACTOR_SETUP_REQUIRED:
    "The user must have a second factor, and has none. Until they set up TOTP or a passkey, the session can do little else.",
  SIGNUP_REQUIRED:
    "The provider's identity belongs to no account. `extensions.challengeId` is the `providerChallengeId` of a sign-up. `extensions` may suggest `email`, `familyName` and `firstName`.",
  PROVIDER_REFUSED:
    "The provider did not confirm the person. `extensions.reason` is `denied`, `outsider`, `stale` or `invalid`.",
  REAUTHENTICATION_REQUIRED:
    "The operation needs a more recent sign-in, or one with the second factor. Call `reauthenticate`, and try again.",
  ACCOUNT_DISABLED: "The credentials were right, but the account is disabled.",
  RATE_LIMITED: "A limit was reached. Try again after `extensions.retryAfterSeconds`.",
  QUERY_TOO_COMPLEX: "The document is too large, too deep or too costly. Nothing ran.",
  SERVICE_UNAVAILABLE:
    "A store or a provider is down, or the server is full. The session is not over; try again.",
  INTERNAL_SERVER_ERROR: "A fault of the server. Its log has a line under the answer's `X-Request-Id`.",
  BAD_REQUEST: "The HTTP request is not a GraphQL request that this server takes.",
  GRAPHQL_PARSE_FAILED: "The document is not GraphQL.",
  GRAPHQL_VALIDATION_FAILED: "The document does not fit the schema.",
  OPERATION_RESOLUTION_FAILURE: "`operationName` does not pick one operation of the document.",
  PERSISTED_QUERY_NOT_FOUND: "The hash of a persisted query is unknown. Send the document.",
  PERSISTED_QUERY_NOT_SUPPORTED:
    "Persisted queries are off. Only release 0.1.0 answers this. Send the document.",
};

/** No field has this type. It is in the schema so that code generators type it. */
export const errorCodeType: GraphQLEnumType = new GraphQLEnumType({
  name: "ErrorCode",
  description: "The values of an error's `extensions.code`.",
  values: Object.fromEntries(Object.entries(MEANINGS).map(([code, description]) => [code, { description }])),
});
