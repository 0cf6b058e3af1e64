// The steps around an operation, which are the same whether Apollo runs it or it is a known query.

import {
  type DocumentNode,
  type ExecutionResult,
  type FormattedExecutionResult,
  GraphQLError,
  type GraphQLSchema,
  Kind,
  type OperationDefinitionNode,
  type SelectionNode,
} from "graphql";
import type { Context, Report } from "../../api/context.js";
import { ApiError, InternalError, UnavailableError } from "../../base/errors/api-errors.js";
import { checkOperation } from "./document-limits.js";
import { causeOf, formatError, toApiError } from "./format-error.js";
import { coerceVariables } from "./variables.js";

const MAX_LOGGED_NAME_LENGTH = 64;
/** A field in a list can fail thousands of times. */
const MAX_LATER_ERRORS = 9;

/** What the log says of an operation, whatever its outcome. */
export function reportOf(operation: OperationDefinitionNode): Report {
  return {
    operation: operation.name?.value.slice(0, MAX_LOGGED_NAME_LENGTH),
    field: soleFieldOf(operation),
    isIntrospection: operation.selectionSet.selections.every(readsSchema) || undefined,
  };
}

/** Returns the coerced variables. Throws if one is wrong, or takes the operation past a limit. */
export function checkVariables(
  schema: GraphQLSchema,
  document: DocumentNode,
  operation: OperationDefinitionNode,
  given: Readonly<Record<string, unknown>> = {},
): Record<string, unknown> {
  if (!operation.variableDefinitions?.length) return {};
  const variables = coerceVariables(schema, operation.variableDefinitions, given);
  checkOperation(schema, document, operation, variables);
  return variables;
}

/** Notes the errors for the log, and words them for the client. */
export function formatResult(
  { data, errors }: ExecutionResult,
  { report, caller }: Context,
): FormattedExecutionResult {
  if (errors) reportErrors(report, errors);
  return { errors: errors?.map((error) => formatError(error, error, caller.language)), data };
}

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
