import "reflect-metadata";
import { randomUUID } from "node:crypto";
import { Arg, Field, FieldResolver, Int, ObjectType, Resolver } from "type-graphql";
import { describe, expect, test, vi } from "vitest";
import { UserType } from "../../src/api/user-types.js";
import { printKagibanSchema } from "../../src/app/print-schema.js";
import { searchKeysOf } from "../../src/core/accounts/search-key.js";
import { grantRoles } from "../../src/features/admin/grant-roles.js";
import { createKey, revokeKey } from "../../src/features/service-keys/key-ring.js";
import { times } from "../support/api.js";
import { newAdmin } from "../support/flows.js";
import { startServer } from "../support/server.js";

/** A program's field on `User` that is a page. */
class Post {}
Field(() => Int)(Post.prototype, "likes");
ObjectType("PostOfUser")(Post);
class Posts {
  posts() {
    return [{ likes: 1 }];
  }
}
Reflect.defineMetadata("design:paramtypes", [Number], Posts.prototype, "posts");
Arg("first", () => Int)(Posts.prototype, "posts", 0);
FieldResolver(() => [Post])(Posts.prototype, "posts", {});
Resolver(() => UserType)(Posts);
const program = { resolvers: () => [new Posts()] };

const server = await startServer({ FEDERATION: "true", INTROSPECTION: "false" }, undefined, program);
const [member, other] = [await server.signUp(), await server.signUp()];

const FIELDS = Object.keys(server.schema.getType("User").getFields()).filter((name) => name !== "posts");
const referenceTo = (id) => ({ __typename: "User", id });
const entitiesOf = (fields: string) => `_entities(representations: $r) { ... on User { ${fields} } }`;
const resolve = (references, session, fields = `__typename ${FIELDS}`, at = server) =>
  at.send(`query ($r: [_Any!]!) { ${entitiesOf(fields)} }`, { r: references }, session);
const many = (count: number) => times(count, () => referenceTo(randomUUID()));

test.each([
  ["names", null],
  ["emails", "the email address"],
  ["admins", "FORBIDDEN"],
])("with USER_DIRECTORY=%s, _entities answers everyone as `user` does", async (USER_DIRECTORY, toMember) => {
  const at = await startServer({ FEDERATION: "true", USER_DIRECTORY, SECOND_FACTOR_FOR: "staff" });
  const [reader, target, heldBack, disabled] = await Promise.all(times(4, () => at.signUp()));
  await grantRoles(at.database, heldBack.email, ["staff"]);
  await at.database.updateTable("users").set({ disabled: true }).where("id", "=", disabled.id).execute();
  const key = { token: await createKey(at.database, "billing", true) };
  const revoked = { token: await createKey(at.database, "old", true) };
  await revokeKey(at.database, "name", "old");
  const sessions = { reader, admin: await newAdmin(at), key, revoked, heldBack, disabled, visitor: {} };
  const ids = [target.id, reader.id, disabled.id, randomUUID(), ` ${target.id.toUpperCase()}`, "7", "\0"];

  const seen = {};
  for (const [name, session] of Object.entries(sessions)) {
    const { outcome, data } = await resolve(ids.map(referenceTo), session, `${FIELDS}`, at);
    for (const [index, id] of ids.entries()) {
      const direct = await at.send(`query ($id: ID!) { user(id: $id) { ${FIELDS} } }`, { id }, session);
      expect([outcome, data?._entities[index] ?? null]).toEqual([direct.outcome, direct.data.user]);
    }
    seen[name] = data
      ? (data._entities[0].email?.replace(target.email, "the email address") ?? null)
      : outcome;
  }
  expect(seen).toEqual({
    reader: toMember,
    admin: "the email address",
    key: "the email address",
    revoked: "UNAUTHENTICATED",
    heldBack: "SECOND_FACTOR_SETUP_REQUIRED",
    disabled: "UNAUTHENTICATED",
    visitor: "UNAUTHENTICATED",
  });
});

test("only a reference's id counts, and one that is no text finds nobody", async () => {
  const claimed = { ...referenceTo(other.id), email: "mine@example.com", roles: ["admin"] };
  const odd = [undefined, null, 7, [other.id], { id: other.id }].map(referenceTo);
  expect((await resolve([...odd, claimed], member, "id email roles")).data._entities).toEqual([
    ...odd.map(() => null),
    { id: other.id, email: null, roles: null },
  ]);
  expect((await resolve([], member)).data).toEqual({ _entities: [] });
});

test.each(
  [{ __typename: "Account", id: member.id }, { id: member.id }, "User", 7, [referenceTo(member.id)]].map(
    (odd) => [odd],
  ),
)("what refers to no User is refused: %#", async (reference) => {
  const { faults } = await resolve([referenceTo(other.id), reference], member);
  expect(faults).toEqual(["representations:NOT_ALLOWED"]);
});

describe("a thousand references", () => {
  test("fit into a request with every field, and cost one query", async () => {
    const rows = times(1000, (index) => ({
      id: randomUUID(),
      email: `buyer${index}@example.com`,
      familyName: `Buyer ${index}`,
      firstName: "",
    }));
    await server.database
      .insertInto("users")
      .values(rows.map((row) => ({ ...row, ...searchKeysOf(row) })))
      .execute();
    const queries = vi.spyOn(Object.getPrototypeOf(server.database.getExecutor()), "executeQuery");
    const { data, error } = await resolve(
      rows.map(({ id }) => referenceTo(id)),
      member,
    );

    expect(error).toBeUndefined();
    expect(data._entities.map(({ name }) => name)).toEqual(rows.map(({ familyName }) => familyName));
    // The outbox and the audit log have queries of their own, in the background.
    const ids = [member.id, ...rows.map(({ id }) => id)];
    const ours = queries.mock.calls.map(([{ parameters }]) => String(parameters));
    expect(ours.filter((text) => ids.some((id) => text.includes(id)))).toHaveLength(1);
  });

  test("get one error, and not a thousand", async () => {
    const { text } = await resolve(many(1000), {});
    expect(JSON.parse(text).errors).toHaveLength(1);
  });

  test("are the most, however they are written", async () => {
    const literal = (count: number) =>
      `_entities(representations: [${times(count, () => "$one")}]) { __typename }`;
    const one = referenceTo(other.id);
    for (const [document, variables] of [
      [`query ($r: [_Any!]!) { ${entitiesOf("id")} }`, { r: many(1001) }],
      [`query ($r: [_Any!]!) { a: ${entitiesOf("id")} b: ${entitiesOf("id")} }`, { r: many(501) }],
      [
        `query ($r: [_Any!]!) { a: ${entitiesOf("id")} ...F } fragment F on Query { ${entitiesOf("id")} }`,
        { r: many(501) },
      ],
      [
        `query ($one: _Any!) { a: ${literal(1000)} b: _entities(representations: $one) { __typename } }`,
        { one },
      ],
      [`query ($one: _Any!) { ${literal(1001)} }`, { one }],
    ]) {
      const { status, outcome, error } = await server.send(document, variables, member);
      expect([status, outcome, error.message]).toEqual([
        400,
        "QUERY_TOO_COMPLEX",
        "The document has more than 1000 references to entities.",
      ]);
    }
  });

  test("multiply the cost of what is asked of each, a program's pages too", async () => {
    const aliases = `${times(50, (index) => `a${index}: name`)}`;
    const page = "posts(first: 20) { likes }";
    const outcomes = [];
    for (const fields of [aliases, page])
      for (const count of [100, 1000]) outcomes.push((await resolve(many(count), member, fields)).outcome);
    expect(outcomes).toEqual(["OK", "QUERY_TOO_COMPLEX", "OK", "QUERY_TOO_COMPLEX"]);
  });
});

test("anyone can read _service without introspection, once in a document", async () => {
  expect((await server.send("{ __schema { types { name } } }")).outcome).toBe("GRAPHQL_VALIDATION_FAILED");
  const { data } = await server.send("query __ApolloGetServiceDefinition__ { _service { sdl } }");
  expect(data._service.sdl).toBe(await printKagibanSchema(program, { subgraph: true }));
  expect(data._service.sdl).toContain("posts(first: Int!): [PostOfUser!]!");
  for (const twice of [
    "{ _service { sdl b: sdl } }",
    "{ _service { sdl } b: _service { ... on _Service { sdl } } }",
  ])
    expect((await server.send(twice)).outcome).toBe("QUERY_TOO_COMPLEX");
});
