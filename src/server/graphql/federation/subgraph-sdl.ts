import { getDocumentNodeFromSchema } from "@graphql-tools/utils";
import {
  type ConstDirectiveNode,
  type GraphQLSchema,
  Kind,
  type ObjectTypeDefinitionNode,
  parse,
  print,
  visit,
} from "graphql";
import { StartupError } from "../../../base/errors/startup-error.js";

/** Kagiban uses the first two. The others need nothing of the server, so a program may put them on its own fields. */
const LINK = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.0", import: ["@key", "@shareable", "@inaccessible", "@override", "@tag"])`;

/** `Account`, `Session` and the like are not shareable: another subgraph's would be a different thing. */
const MARKS = new Map([
  ["User", '@key(fields: "id")'],
  ["PageInfo", "@shareable"],
  ["UserConnection", "@shareable"],
  ["UserEdge", "@shareable"],
]);

/** What composition reads. `schema` is the plain one, without `_entities` and `_service`. */
export function printSubgraph(schema: GraphQLSchema): string {
  const marked = visit(getDocumentNodeFromSchema(schema), {
    ObjectTypeDefinition: {
      leave(type) {
        const { name, directives = [] } = type;
        if (directives.some(isResolvableKey)) {
          throw new StartupError(
            `${name.value} has a @key, but User is the only entity that Kagiban resolves. To refer to another subgraph's entity, add resolvable: false.`,
          );
        }
        const mark = MARKS.get(name.value);
        return mark ? { ...type, directives: [...directives, ...parseDirectives(mark)] } : undefined;
      },
    },
  });
  return `${LINK}\n\n${print(marked)}`;
}

function parseDirectives(text: string): readonly ConstDirectiveNode[] {
  return (parse(`type T ${text}`).definitions[0] as ObjectTypeDefinitionNode).directives ?? [];
}

function isResolvableKey({ name, arguments: given = [] }: ConstDirectiveNode): boolean {
  const resolvable = given.find((argument) => argument.name.value === "resolvable")?.value;
  return name.value === "key" && !(resolvable?.kind === Kind.BOOLEAN && !resolvable.value);
}
