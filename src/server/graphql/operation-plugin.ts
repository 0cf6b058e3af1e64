import { type ApolloServerPlugin, type GraphQLRequestListener, HeaderMap } from "@apollo/server";
import { execute, GraphQLError, Kind, type OperationDefinitionNode, type SelectionNode } from "graphql";
import type { Context, Report } from "../../api/context.js";
import { ApiError, InternalError, UnavailableError } from "../../base/errors/api-errors.js";
import { ErrorCode } from "../../base/errors/error-code.js";
import { checkOperation } from "./document-limits.js";
import { causeOf, formatError, isDeliberate, toApiError } from "./format-error.js";
import { coerceVariables } from "./variables.js";

const MAX_LOGGED_NAME_LENGTH = 64;
/** A field in a list can fail thousands of times. */
const MAX_LATER_ERRORS = 9;
const USUAL_HEAD = { headers: new HeaderMap() };

const listener: GraphQLRequestListener<Context> = {
  async didResolveOperation({ schema, document, operation, request, contextValue }) {
    if (!operation) return;
    contextValue.report.operation = operation.name?.value.slice(0, MAX_LOGGED_NAME_LENGTH);
    contextValue.report.field = soleFieldOf(operation);
    if (operation.selectionSet.selections.every(readsSchema)) contextValue.report.isIntrospection = true;
    beforeExecution(() => {
      if (!schema.getRootType(operation.operation)) {
        throw new ApiError(ErrorCode.GRAPHQL_VALIDATION_FAILED, {
          en: "This server has no subscriptions.",
          ja: "このサーバーはサブスクリプションに対応していません。",
        });
      }
      if (!operation.variableDefinitions?.length) return;
      const variables = coerceVariables(schema, operation.variableDefinitions, request.variables ?? {});
      checkOperation(schema, document, operation, variables);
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

const executingListener: GraphQLRequestListener<Context> = {
  ...listener,

  // Apollo's own step spreads objects in a way that has V8 make new hidden classes at every request.
  // Only a full collection frees those, which would cost a sixth of the throughput.
  async responseForOperation({ schema, document, operation, request, contextValue }) {
    if (!operation) return null;
    const { operationName, variables: variableValues } = request;
    const { data, errors } = await execute({ schema, document, operationName, variableValues, contextValue });
    if (errors) reportErrors(contextValue.report, errors);
    const { language } = contextValue.caller;
    const singleResult = { errors: errors?.map((error) => formatError(error, error, language)), data };
    return { http: USUAL_HEAD, body: { kind: "single", singleResult } };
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
export const soleOperationPlugin: ApolloServerPlugin<Context> = {
  ...operationPlugin,
  requestDidStart: async () => executingListener,
};

/** Apollo Client adds `__typename` where it can. */
function soleFieldOf({ selectionSet }: OperationDefinitionNode): string | undefined {
  const [sole, other] = selectionSet.selections.filter(
    (selection) => selection.kind !== Kind.FIELD || selection.name.value !== "__typename",
  );
  return !other && sole?.kind === Kind.FIELD ? sole.name.value : undefined;
}

function readsSchema(selection: SelectionNode): boolean {
  return selection.kind === Kind.FIELD && selection.name.value === "__schema";
}

/** Runs a check whose refusal means that nothing ran, which is HTTP 400. */
export function beforeExecution(check: () => void): void {
  try {
    check();
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    throw new GraphQLError(error.message, { originalError: error, extensions: { http: { status: 400 } } });
  }
}

export function reportErrors(report: Report, errors: readonly unknown[]): void {
  const codes = new Set<string>();
  for (const error of errors) {
    const apiError = toApiError(error);
    codes.add(apiError.code);
    if (apiError instanceof InternalError && report.error)
      report.laterErrors = withAnother(report, causeOf(error));
    if (apiError instanceof InternalError || apiError instanceof UnavailableError)
      report.error ??= causeOf(error);
  }
  report.errorCodes = [...codes];
}

function withAnother({ error: first, laterErrors = [] }: Report, error: unknown): unknown[] {
  const isNew = error !== first && !laterErrors.includes(error);
  return isNew && laterErrors.length < MAX_LATER_ERRORS ? [...laterErrors, error] : laterErrors;
}
