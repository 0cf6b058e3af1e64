import { ApolloServer } from "@apollo/server";
import fc from "fast-check";
import { getNamedType, isObjectType, parse } from "graphql";
import { expect, test, vi } from "vitest";
import { createKey } from "../../src/features/service-keys/key-ring.js";
import { planOf } from "../../src/server/graphql/query-plan.js";
import { PASSWORD, times } from "../support/api.js";
import { newAdmin } from "../support/flows.js";
import { startServer } from "../support/server.js";
import { OddResolver, SAMPLES } from "./odd-fields.js";

const odd = new OddResolver();
const server = await startServer({ SECOND_FACTOR_FOR: "staff" }, undefined, { resolvers: () => [odd] });
const [admin, member, signedOut, disabled, heldBack] = await Promise.all([
  newAdmin(server),
  ...times(4, () => server.signUp()),
]);
const update = ({ id }, values, on = server) =>
  on.database.updateTable("users").set(values).where("id", "=", id).execute();
await server.signout(signedOut.token);
await update(disabled, { disabled: true });
await update(heldBack, { roles: ["staff"] });
const key = await createKey(server.database, "backend", true);

function watchApollo() {
  const spies = ["executeOperation", "executeHTTPGraphQLRequest"].map((name) =>
    vi.spyOn(ApolloServer.prototype, name),
  );
  return () => spies[0].mock.calls.length + spies[1].mock.calls.length;
}

/** All that a client, the log and a resolver can see of a request. */
async function observe(body, headers) {
  const response = await fetch(`${server.url}/graphql`, {
    method: "POST",
    headers: { "content-type": "application/json", ...headers },
    body: JSON.stringify(body),
  });
  const { date: _, "x-request-id": id, ...shown } = Object.fromEntries(response.headers);
  const lines = server.logs.splice(0).filter(({ requestId }) => requestId === id);
  return {
    status: response.status,
    headers: shown,
    text: await response.text(),
    logged: lines.map(({ time, ms, requestId, error, ...line }) => ({ ...line, error: error?.name })),
    calls: odd.calls.splice(0),
  };
}

const rarely = (usual, other) => fc.oneof({ arbitrary: usual, weight: 7 }, { arbitrary: other, weight: 1 });
const aliases = rarely(
  fc.constant(""),
  fc.constantFrom("a: ", "__proto__: ", "constructor: ", "toJSON: ", "then: "),
);

/** Gives the text in braces, and the fragments that it needs. */
function selections(type, depth: number) {
  const fields = [{ name: "__typename" }, ...Object.values(type.getFields())].flatMap(
    ({ name, type: of }) => {
      const inner = of && getNamedType(of);
      if (!isObjectType(inner)) return fc.constant(name);
      return depth > 0 ? selections(inner, depth - 1).map((text) => `${name} ${text}`) : [];
    },
  );
  const field = fc.tuple(aliases, fc.oneof(...fields)).map((parts) => parts.join(""));
  const grouped = fc
    .tuple(fc.constantFrom("...", `... on ${type}`, "... @skip(if: $flag)", "... @include(if: true)"), field)
    .map(([lead, text]) => `${lead} { ${text} }`);
  const spread = ["Account", "Odd"].includes(type.name) ? [fc.constant(`...${type}Parts`)] : [];
  return fc
    .array(rarely(field, fc.oneof(grouped, ...spread)), { minLength: 1, maxLength: 5 })
    .map((list) => `{ ${list.join(" ")} }`);
}

const below = (lead: string, type: string) =>
  fc
    .tuple(aliases, selections(server.schema.getType(type), 2))
    .map(([alias, text]) => `${alias}${lead} ${text}`);
const roots = fc.oneof(
  { arbitrary: below("odd(sample: $sample)", "Odd"), weight: 4 },
  { arbitrary: below("account", "Account"), weight: 2 },
  below("user(id: $id)", "User"),
  below("users(first: $first)", "UserConnection"),
  fc.constantFrom("__typename", "rolesInUse", "__schema { queryType { name } }", "nothing"),
);

const VARIABLES = { $sample: "String!", $id: "ID!", $first: "Int! = 2", $flag: "Boolean!" };
const FRAGMENTS = { AccountParts: "on Account { id name createdAt }", OddParts: "on Odd { text needed }" };

function toDocument(name: string, fields: string[]) {
  const body = fields.join(" ");
  const used = (parts) => Object.entries(parts).filter(([part]) => body.includes(part));
  const variables = used(VARIABLES).map((pair) => pair.join(": "));
  const fragments = used(FRAGMENTS).map((pair) => `fragment ${pair.join(" ")}`);
  return `query ${name}${variables.length > 0 ? `(${variables})` : ""} { ${body} } ${fragments.join(" ")}`;
}

const GOOD = { sample: "plain", id: member.id, flag: false };
const tokens = [admin, member, signedOut, disabled, heldBack].map(({ token }) => token);
const requests = fc.record({
  name: fc.constantFrom("", "Named"),
  fields: rarely(fc.tuple(roots), fc.tuple(roots, roots)),
  operationName: rarely(fc.constantFrom(undefined, null), fc.constantFrom("Named", "Other", "")),
  variables: rarely(
    fc.record({
      sample: fc.constantFrom(...Object.keys(SAMPLES)),
      id: fc.constantFrom(member.id, admin.id, "no id"),
      first: fc.constantFrom(undefined, 1, 100, 0),
      flag: fc.boolean(),
    }),
    fc.constantFrom(undefined, null, {}, { sample: [], id: {}, first: "two", flag: null }),
  ),
  headers: fc.record({
    authorization: fc.constantFrom(
      "",
      ...[...tokens, admin.token, key, "a.b.c"].map((token) => `Bearer ${token}`),
    ),
    "accept-language": fc.constantFrom("en", "ja"),
    accept: fc.constantFrom("*/*", "application/graphql-response+json"),
  }),
});

test("a known query is answered and logged as Apollo did it, with its errors and refusals", async () => {
  const apolloCalls = watchApollo();
  const seen = { withoutApollo: 0, codes: new Set() };
  let count = 0;
  await fc.assert(
    fc.asyncProperty(requests, async ({ name, fields, headers, ...others }) => {
      // The comment makes the document one that the server has not seen.
      const query = `${toDocument(name, fields)} # ${count++}`;
      const before = apolloCalls();
      const first = await observe({ query, ...others }, headers);
      expect(apolloCalls()).toBe(before + 1);
      // What the server learns from another user's request must not show either.
      await observe({ query, variables: GOOD }, { authorization: `Bearer ${admin.token}` });
      const meanwhile = apolloCalls();
      expect(await observe({ query, ...others }, headers)).toEqual(first);
      if (apolloCalls() > meanwhile) return;
      seen.withoutApollo++;
      seen.codes.add(JSON.parse(first.text).errors?.[0].extensions.code ?? "OK");
    }),
    { seed: 1, numRuns: 300 },
  );
  expect(seen.withoutApollo).toBeGreaterThan(150);
  expect([...seen.codes]).toEqual(
    expect.arrayContaining(["OK", "UNAUTHENTICATED", "OWN", "INTERNAL_SERVER_ERROR"]),
  );
});

test.each(Object.keys(SAMPLES))(
  "a resolver that gives %s is called once, with the same result",
  async (sample) => {
    for (const field of [
      "text",
      "count",
      "raw",
      "texts",
      "needed",
      "child { text }",
      "children { needed }",
    ]) {
      const query = `{ odd(sample: "${sample}") { ${field} } }`;
      const first = await observe({ query }, {});
      expect(first.calls).toHaveLength(1);
      expect(await observe({ query }, {})).toEqual(first);
    }
  },
);

test.each([
  ["{ account { id email name roles createdAt __typename } }", true],
  ['{ user(id: "1") { id name ... on User { email } } }', true],
  [`{ account { ${times(100, (index) => `a${index}: id`)} } }`, true],
  [`{ account { ${times(100, (index) => `a${index}: id`)} email } }`, false],
  ["{ account { id } rolesInUse }", false],
  ["{ account { profile } }", false],
])("a plan is made only for a few plain fields: %#", (source, hasPlan) => {
  expect(planOf(server.schema, parse(source).definitions[0], {}) !== undefined).toBe(hasPlan);
});

test("Apollo sees every mutation, and every document with several operations", async () => {
  const apolloCalls = watchApollo();
  const mutation = `mutation { signin(input: { email: "nobody@example.com", password: "${PASSWORD}" }) { expiresAt } }`;
  const several = "query A { __typename } mutation B { signout }";
  for (let round = 0; round < 2; round++) {
    expect((await server.send(mutation)).outcome).toBe("INVALID_CREDENTIALS");
    expect((await observe({ query: several, operationName: "A" }, {})).text).toContain("Query");
  }
  expect(apolloCalls()).toBe(4);
});

test("the server knows no more than 200 queries", async () => {
  const ask = (index: number) => server.send(`{ __typename } # ${index}`);
  for (let index = 0; index <= 200; index++) await ask(index);
  const apolloCalls = watchApollo();
  await ask(1);
  expect(apolloCalls()).toBe(0);
  await ask(0);
  expect(apolloCalls()).toBe(1);
});

test("a known query sees a change that the program's `context` makes to the account", async () => {
  let change = async () => {};
  const own = await startServer({}, undefined, { context: () => change().then(() => ({})) });
  const user = await own.signUp();
  for (const firstName of ["一郎", "二郎", "三郎"]) {
    change = () => update(user, { firstName }, own);
    expect((await own.account(user.token)).data.account.firstName).toBe(firstName);
  }
});
