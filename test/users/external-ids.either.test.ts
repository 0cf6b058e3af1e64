import { DefaultQueryExecutor } from "kysely";
import { expect, test, vi } from "vitest";
import { grantRoles } from "../../src/features/admin/grant-roles.js";
import { createKey } from "../../src/features/service-keys/key-ring.js";
import { startServer } from "../support/server.js";

const server = await startServer();
const [admin, taro, ken] = [await server.signUp(), await server.signUp(), await server.signUp()];
await grantRoles(server.database, admin.email, ["admin"]);
await server.database
  .insertInto("kagibanExternalIds")
  .values([
    { userId: taro.id, externalId: "auth0|Ab'c" },
    { userId: ken.id, externalId: "42" },
  ])
  .execute();

const LOOKUP = "query ($id: String!) { userByExternalId(externalId: $id) { id externalId } }";
const lookUp = (id: string, token = admin.token) => server.send(LOOKUP, { id }, { token });

test("an admin or a read-only key finds a user by the whole external id", async () => {
  const key = await createKey(server.database, "reader", true);
  for (const token of [admin.token, key]) {
    const { data } = await lookUp(" auth0|Ab'c\n", token);
    expect(data.userByExternalId).toEqual({ id: taro.id, externalId: "auth0|Ab'c" });
  }
});

test.each(["auth0|ab'c", "4", "%", "", "42\0", "4".repeat(5000)])(
  "any other text finds nobody (%#)",
  async (id) => {
    expect(await lookUp(id)).toMatchObject({ outcome: "OK", data: { userByExternalId: null } });
  },
);

test("a member sees nobody's external id, except their own in their data", async () => {
  expect((await lookUp("42", ken.token)).outcome).toBe("FORBIDDEN");
  const { data } = await server.send(
    "{ users { nodes { externalId } } exportAccount }",
    {},
    { token: ken.token },
  );
  expect(data.users.nodes).toEqual(Array(3).fill({ externalId: null }));
  expect(data.exportAccount.account.externalId).toBe("42");
});

test("external ids take one query for all users, and none if they are not asked for", async () => {
  const spy = vi.spyOn(DefaultQueryExecutor.prototype, "executeQuery");
  const ask = async (query: string) => {
    spy.mockClear();
    const { data } = await server.send(query, {}, { token: admin.token });
    return { data, queries: spy.mock.calls.filter(([{ sql }]) => sql.includes("external_ids")).length };
  };
  expect(await ask("{ users { nodes { id roles } } }")).toMatchObject({ queries: 0 });
  expect(await ask("{ users { nodes { externalId } } }")).toEqual({
    queries: 1,
    data: { users: { nodes: [null, "auth0|Ab'c", "42"].map((externalId) => ({ externalId })) } },
  });
  expect(
    await ask('{ a: userByExternalId(externalId: "42") { id } b: userByExternalId(externalId: "7") { id } }'),
  ).toEqual({ queries: 1, data: { a: { id: ken.id }, b: null } });
  spy.mockRestore();
});
