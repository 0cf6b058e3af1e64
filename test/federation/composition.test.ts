import { readdirSync, readFileSync } from "node:fs";
import { composeServices } from "@apollo/composition";
import { buildSchema, findBreakingChanges, parse } from "graphql";
import { Directive, Field, ID, ObjectType, Query, Resolver } from "type-graphql";
import { expect, test, vi } from "vitest";
import { printKagibanSchema } from "../../src/app/print-schema.js";
import { blocksOf } from "../support/guides.js";
import { runKagiban } from "../support/processes.js";
import { newFolder } from "../support/scratch.js";

const LINK = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.0", import: ["@key", "@shareable", "@override"])`;
const PAGE_FIELDS = "hasNextPage: Boolean! hasPreviousPage: Boolean! startCursor: String endCursor: String";

const published = readFileSync("schema.graphql", "utf8").replaceAll("\r\n", "\n");
const subgraph = await printKagibanSchema({}, { subgraph: true });

const compose = (ours: string, theirs: string) =>
  composeServices(
    Object.entries({ kagiban: ours, theirs }).map(([name, sdl]) => ({ name, typeDefs: parse(sdl) })),
  );

test.each([
  [["schema"], published.replace(/^#.*\n\n/, "")],
  [["schema", "--subgraph"], `${subgraph}\n`],
])("kagiban %j prints only the SDL, whatever the settings, and writes no file", async (args, output) => {
  const cwd = newFolder();
  expect(await runKagiban(args, { NODE_ENV: "production", DATABASE_URL: "wrong" }, cwd)).toEqual({
    code: 0,
    output,
  });
  expect(readdirSync(cwd)).toEqual([]);
});

test("the guide's subgraph composes with Kagiban, and clients lose nothing of Kagiban's schema", () => {
  const { errors, schema } = compose(subgraph, blocksOf("federation", "graphql")[0]);
  expect(errors).toBeUndefined();
  const changes = findBreakingChanges(buildSchema(published), schema.toAPISchema().toGraphQLJSSchema());
  expect(changes.filter(({ type }) => type !== "DIRECTIVE_REMOVED")).toEqual([]);
});

test("names that collide stop the composition, as the guide says", () => {
  const faultsOf = (sdl: string) => compose(subgraph, `${LINK} ${sdl}`).errors.map(String).join("\n");
  const shared = faultsOf(`
    type Query { user(id: ID!): User page: PageInfo }
    type User @key(fields: "id") { id: ID! name: String! }
    type PageInfo { ${PAGE_FIELDS} }`);
  for (const field of ["Query.user", "User.name", "PageInfo.endCursor"])
    expect(shared).toContain(`Non-shareable field "${field}"`);

  const unlike = faultsOf(`
    type Query { bank: Account page: PageInfo }
    type Account { iban: String }
    type PageInfo @shareable { endCursor: String }`);
  for (const field of ["Account.iban", "PageInfo.hasNextPage"])
    expect(unlike).toContain(`cannot find field "${field}"`);
});

test("inputs of one name compose, and keep only the fields that both have, as the guide says", () => {
  const { schema } = compose(
    subgraph,
    `${LINK} type Query { quote(input: CreateUserInput!): Int } input CreateUserInput { email: String! plan: String }`,
  );
  const merged = schema.toAPISchema().toGraphQLJSSchema().getType("CreateUserInput");
  expect(Object.keys(merged.getFields())).toEqual(["email"]);
});

test("the guide's remedies compose", () => {
  const theirs = `${LINK}
    scalar DateTime
    scalar JSONObject
    type Query { user(id: ID!): User @override(from: "kagiban") team: UserConnection at: DateTime data: JSONObject }
    type User @key(fields: "id") { id: ID! points: Int name: String! @override(from: "kagiban") }
    type UserConnection @shareable { edges: [UserEdge!]! nodes: [User!]! pageInfo: PageInfo! }
    type UserEdge @shareable { cursor: String! node: User! }
    type PageInfo @shareable { ${PAGE_FIELDS} }`;
  expect(compose(subgraph, theirs).errors).toBeUndefined();
});

/** A program whose query returns a type with this `@key`. */
function programWith(key: string) {
  class Product {}
  Field(() => ID)(Product.prototype, "id");
  Directive(key)(Product);
  ObjectType("Product")(Product);
  class Products {}
  Query(() => Product)(Products.prototype, "favourite", {});
  Directive('@tag(name: "shop")')(Products.prototype, "favourite", {});
  Resolver()(Products);
  return { resolvers: () => [new Products()] };
}

test("a program can refer to another subgraph's entity, but cannot have one of its own", async () => {
  const ours = await printKagibanSchema(programWith('@key(fields: "id", resolvable: false)'), {
    subgraph: true,
  });
  const { errors, supergraphSdl } = compose(
    ours,
    `${LINK} type Product @key(fields: "id") { id: ID! price: Int }`,
  );
  expect([errors, supergraphSdl]).toEqual([
    undefined,
    expect.stringMatching(/favourite: Product!.*@tag\(name: "shop"\)/),
  ]);
  await expect(printKagibanSchema(programWith('@key(fields: "id")'), { subgraph: true })).rejects.toThrow(
    /^Product has a @key.*resolvable: false/,
  );
});

test("a program's resolvers get a database that says why it refuses", async () => {
  const resolvers = vi.fn((_database) => []);
  await printKagibanSchema({ resolvers });
  const [database] = resolvers.mock.calls[0];
  await expect(database.selectFrom("users").selectAll().execute()).rejects.toThrow("no database");
});
