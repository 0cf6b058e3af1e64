import { buildClientSchema, getIntrospectionQuery } from "graphql";
import { expect, test, vi } from "vitest";
import { argon2 } from "../../src/platform/passwords/argon2.js";
import { newEmail, times } from "../support/api.js";
import { startServer } from "../support/server.js";

const server = await startServer();
const { token } = await server.signUp();

const repeat = (count: number, make: (index: number) => string) => times(count, make).join(" ");
const nest = (count: number, open: string, inner: string, close: string) =>
  open.repeat(count) + inner + close.repeat(count);
const page = (index: number, first: string) =>
  `p${index}: users(first: ${first}) { nodes { id email familyName firstName } }`;

const documents = {
  tokens: (count) =>
    `{ __typename @include(if: true) } ${repeat(count, (i) => `query q${i} { __typename }`)}`,
  depth: (count) => `{ __type(name: "User") { ${nest(count - 2, "ofType { ", "name", " }")} } }`,
  aliases: (count) => `{ ${repeat(count, (i) => `a${i}: __typename`)} }`,
  repeats: (count) => `{ account { ${repeat(count, () => "id")} } }`,
  fragments: (count) => `{ ${nest(count, "... { ", "__typename", " }")} }`,
  cost: (count) => `{ ${repeat(count, (i) => page(i, "100"))} }`,
};

test.each([
  ["depth", 20],
  ["aliases", 100],
  ["repeats", 50],
  ["fragments", 100],
  ["cost", 8],
])("%s: %i are answered, and one more is refused", async (measure, most) => {
  expect((await server.send(documents[measure](most), {}, { token })).outcome).toBe("OK");
  const refused = await server.send(documents[measure](most + 1), {}, { token });
  expect(refused).toMatchObject({ status: 400, outcome: "QUERY_TOO_COMPLEX", data: undefined });
  expect(refused.error.message).toContain(measure);
});

test.each(
  Object.entries({
    "too many tokens": documents.tokens(1000),
    "fragments that double at each step": `{ ...f0 } ${repeat(40, (i) => `fragment f${i} on Query { ...f${i + 1} ...f${i + 1} }`)}`,
    "depth hidden in fragments": `{ __type(name: "User") { ...f0 } } ${repeat(30, (i) => `fragment f${i} on __Type { ofType { ...f${i + 1} } }`)}`,
    "aliases hidden in a fragment": `{ a: account { ...f } b: account { ...f } } fragment f on Account { ${repeat(50, (i) => `a${i}: id`)} }`,
    "repeats in a fragment that nothing uses": `{ __typename } fragment f on Account { ${repeat(3000, () => "id")} }`,
    "brackets without end": `{ user(id: ${"[".repeat(20_000)}`,
    "introspection many times over": `{ ${repeat(60, (i) => `s${i}: __schema { types { name fields { name args { name type { name kind } } } } }`)} }`,
  }),
)("%s is refused, also by GET", async (_, query) => {
  expect((await server.send(query)).outcome).toBe("QUERY_TOO_COMPLEX");
  if (query.length > 10_000) return;
  const response = await fetch(`${server.url}/graphql?${new URLSearchParams({ query })}`);
  expect(await response.text()).toContain("QUERY_TOO_COMPLEX");
});

test("a page size counts when it comes from a variable or its default", async () => {
  const document = `query ($n: Int = 100) { ${repeat(9, (i) => page(i, "$n"))} }`;
  expect((await server.send(document, { n: 10 }, { token })).outcome).toBe("OK");
  expect((await server.send(document, { n: 100 }, { token })).outcome).toBe("QUERY_TOO_COMPLEX");
  expect((await server.send(document, {}, { token })).outcome).toBe("QUERY_TOO_COMPLEX");
});

test("a cycle of fragments is invalid, not endless", async () => {
  const cycle = "{ ...a } fragment a on Query { ...b } fragment b on Query { ...a }";
  expect((await server.send(cycle)).outcome).toBe("GRAPHQL_VALIDATION_FAILED");
});

test("no resolver runs for a refused document", async () => {
  const verify = vi.spyOn(argon2, "verify");
  const fields = repeat(101, (i) => `s${i}: signin(input: $input) { accessToken }`);
  const input = { email: newEmail(), password: "a guess" };
  expect((await server.send(`mutation ($input: SigninInput!) { ${fields} }`, { input })).outcome).toBe(
    "QUERY_TOO_COMPLEX",
  );
  expect(verify).not.toHaveBeenCalled();
});

test("the standard introspection query works, with every option", async () => {
  const options = {
    specifiedByUrl: true,
    directiveIsRepeatable: true,
    schemaDescription: true,
    inputValueDeprecation: true,
    oneOf: true,
  };
  const { data } = await server.send(getIntrospectionQuery(options));
  expect(buildClientSchema(data).getType("ErrorCode")).toBeDefined();
});
