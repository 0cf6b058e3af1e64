import {
  coerceInputValue,
  type GraphQLError,
  type GraphQLSchema,
  getVariableValues,
  isInputType,
  isNonNullType,
  typeFromAST,
  type VariableDefinitionNode,
} from "graphql";
import { BadInputError, type FieldFault } from "../../base/errors/api-errors.js";
import { Fault, REQUIRED } from "../../base/input/fault.js";

const MAX_FAULTS = 20;

const UNKNOWN_FIELD = new Fault("UNKNOWN_FIELD", {
  en: "The schema has no such field here.",
  ja: "このフィールドはスキーマにありません。",
});

const INVALID_TYPE = new Fault("INVALID_TYPE", {
  en: "This value is not of the type that the GraphQL schema asks for.",
  ja: "値の型がGraphQLスキーマと一致しません。",
});

/** GraphQL's own errors about variables repeat the input, password and all. These name only the fields. */
export function coerceVariables(
  schema: GraphQLSchema,
  definitions: readonly VariableDefinitionNode[],
  given: Readonly<Record<string, unknown>>,
): Record<string, unknown> {
  const { coerced } = getVariableValues(schema, definitions, given, { maxErrors: 1 });
  if (coerced) return coerced;

  const faults: FieldFault[] = [];
  for (const definition of definitions) {
    const name = definition.variable.name.value;
    const type = typeFromAST(schema, definition.type);
    const isLeftOut = !Object.hasOwn(given, name);
    if (!isInputType(type) || (isLeftOut && (definition.defaultValue || !isNonNullType(type)))) continue;
    coerceInputValue(isLeftOut ? null : given[name], type, (path, value, error) => {
      faults.push(describe(path.findLast((key) => typeof key === "string") ?? name, value, error));
      if (faults.length >= MAX_FAULTS) throw new BadInputError(faults);
    });
  }
  throw new BadInputError(faults);
}

function describe(field: string, value: unknown, error: GraphQLError): FieldFault {
  const [, inner, problem] =
    /^Field "(\w{1,64})" (of required type|is not defined)/.exec(error.message) ?? [];
  if (inner) return { field: inner, ...(problem === "is not defined" ? UNKNOWN_FIELD : REQUIRED) };
  return { field, ...(value === null ? REQUIRED : INVALID_TYPE) };
}
