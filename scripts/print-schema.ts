import { printSchemaWithDirectives } from "@graphql-tools/utils";
import type { GraphQLSchema } from "graphql";

/** The text of schema.graphql. graphql's own `printSchema` would drop `@Authorized` from the fields. */
export function printSchema(schema: GraphQLSchema): string {
  return `# Generated from the code by \`npm run schema\`. Do not edit.\n\n${printSchemaWithDirectives(schema)}\n`;
}
