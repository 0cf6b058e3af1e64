import { type ApolloServerPlugin, type GraphQLRequestListener, HeaderMap } from "@apollo/server";
import { execute } from "graphql";
import type { Context } from "../../api/context.js";
import { ApiError } from "../../base/errors/api-errors.js";
import { ErrorCode } from "../../base/errors/error-code.js";
import { causeOf, isDeliberate } from "./format-error.js";
import type { KnownQueries } from "./known-queries.js";
import { beforeExecution, checkVariables, formatResult, reportErrors, reportOf } from "./operation.js";

const USUAL_HEAD = { headers: new HeaderMap() };

const listener: GraphQLRequestListener<Context> = {
  async didResolveOperation({ schema, document, operation, request, contextValue }) {
    if (!operation) return;
    Object.assign(contextValue.report, reportOf(operation));
    beforeExecution(() => {
      if (!schema.getRootType(operation.operation)) {
        throw new ApiError(ErrorCode.GRAPHQL_VALIDATION_FAILED, {
          en: "This server has no subscriptions.",
          ja: "このサーバーはサブスクリプションに対応していません。",
        });
      }
      checkVariables(schema, document, operation, request.variables ?? {});
    });
  },

  async didEncounterErrors({ errors, response, contextValue }) {
    reportErrors(contextValue.report, errors);
    for (const error of errors) {
      // Apollo would let a resolver's error, even a hidden one, choose the status and the headers.
      if (error.path) Object.assign(error, { extensions: { ...error.extensions, http: undefined } });
      // A plugin's refusal, which Apollo would answer with 500 unless it names a status.
      else if (isDeliberate(causeOf(error))) response.http.status ??= 400;
    }
  },
};

/** Checks each operation once its variables are known, and notes its outcome for the log. */
export const operationPlugin: ApolloServerPlugin<Context> = {
  requestDidStart: async () => listener,
  // Apollo hides this error whatever its code, so the log must not take it for a refusal.
  unexpectedErrorProcessingRequest: async ({ requestContext, error }) =>
    reportErrors(requestContext.contextValue.report, [
      isDeliberate(error)
        ? new Error("A plugin refused outside didResolveOperation.", { cause: error })
        : error,
    ]),
};

/** The same, and it runs the operation in Apollo's place. So Apollo calls no plugin's execution hooks. */
export function soleOperationPlugin(known: KnownQueries): ApolloServerPlugin<Context> {
  const executingListener: GraphQLRequestListener<Context> = {
    ...listener,

    // Apollo's own step spreads objects in a way that has V8 make new hidden classes at every request.
    // Only a full collection frees those, which would cost a sixth of the throughput.
    async responseForOperation({ schema, source, document, operation, request, contextValue }) {
      if (!operation) return null;
      known.learn(source, document, operation);
      const { operationName, variables: variableValues } = request;
      const result = await execute({ schema, document, operationName, variableValues, contextValue });
      return { http: USUAL_HEAD, body: { kind: "single", singleResult: formatResult(result, contextValue) } };
    },
  };
  return { ...operationPlugin, requestDidStart: async () => executingListener };
}
