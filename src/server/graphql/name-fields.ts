import {
  assertObjectType,
  type GraphQLField,
  GraphQLNonNull,
  type GraphQLSchema,
  GraphQLString,
} from "graphql";
import { fullNameOf, type Names } from "../../base/input/name.js";
import { leftOut } from "./claim-names.js";

/** The types to which a program on the library can add fields. */
export const PEOPLE: readonly string[] = ["Account", "User"];

/**
 * Adds `name` to the types of people, unless a program on the library has given them its own.
 * As a `@Field` it would be there first, and TypeGraphQL would give the program's field our type, or drop it.
 * Returns a warning for each that is left out.
 */
export function addNameFields(schema: GraphQLSchema): string[] {
  return PEOPLE.flatMap((typeName) => {
    const fields = fieldsOf(schema, typeName);
    if (fields.name) return leftOut(typeName, "name");
    fields.name = {
      name: "name",
      description: "Both names in their usual order, as in 山田 太郎 and Anna Li, or the only one.",
      type: new GraphQLNonNull(GraphQLString),
      args: [],
      resolve: fullNameOf,
      deprecationReason: undefined,
      extensions: { kagibanRead: fullNameOf },
      astNode: undefined,
    };
    return [];
  });
}

function fieldsOf(schema: GraphQLSchema, typeName: string): Record<string, GraphQLField<Names, unknown>> {
  return assertObjectType(schema.getType(typeName)).getFields();
}
