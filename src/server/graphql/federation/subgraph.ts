// The two fields of Apollo's subgraph specification. @apollo/subgraph would add them too, but it depends on a
// package under the Elastic licence, and puts no guard before a reference.

import { assertObjectType, assertUnionType, extendSchema, type GraphQLSchema, parse } from "graphql";
import { acceptFields, Fault } from "../../../base/input/fault.js";
import { userResolverOf } from "../added-fields.js";
import type { Metering } from "../document-limits.js";
import type { Field } from "../guard-fields.js";
import { printSubgraph } from "./subgraph-sdl.js";

const ADDITIONS = `
  scalar _Any
  union _Entity = User
  type _Service { sdl: String! }
  extend type Query {
    _entities(representations: [_Any!]!): [_Entity]!
    _service: _Service!
  }`;

/** Anyone may ask for it, and it is long. At this cost, it fits into a document once. */
const SDL_COST = 3000;

const NOT_A_USER = new Fault("NOT_ALLOWED", {
  en: 'Each must be an object whose __typename is "User". This subgraph has no other entity.',
  ja: '__typename が "User" のオブジェクトを指定してください。このサブグラフにほかのエンティティはありません。',
});

interface Reference {
  __typename?: unknown;
  id?: unknown;
}

/** The same schema as a subgraph of Apollo Federation 2. */
export function toSubgraph(plain: GraphQLSchema): GraphQLSchema {
  const service = { sdl: printSubgraph(plain) };
  const findUser = userResolverOf(plain);
  const schema = extendSchema(plain, parse(ADDITIONS, { noLocation: true }));
  const implement = (type: string, name: string, metering: Metering, resolve?: Field["resolve"]): void => {
    const field = assertObjectType(schema.getType(type)).getFields()[name] as Field;
    Object.assign(field, { resolve, extensions: { kagibanMetering: metering } });
  };

  assertUnionType(schema.getType("_Entity")).resolveType = () => "User";
  implement("Query", "_service", {}, () => service);
  implement("_Service", "sdl", { cost: SDL_COST });
  implement("Query", "_entities", { referencesTo: "User" }, (root, args, context, info) => {
    const { representations: ids } = acceptFields({ representations: parseReferences(args.representations) });
    // All at once, so that they share a query. A refusal is about the viewer, so one error serves for all.
    return Promise.all(ids.map((id) => findUser(root, { id }, context, info)));
  });
  return schema;
}

/** Only the id counts. One that is no text is malformed, and so finds nobody. */
function parseReferences(references: readonly Reference[]): string[] | Fault {
  if (references.some(({ __typename }) => __typename !== "User")) return NOT_A_USER;
  return references.map(({ id }) => (typeof id === "string" ? id : ""));
}
