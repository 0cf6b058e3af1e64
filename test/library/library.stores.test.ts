import { GraphQLError } from "graphql";
import type { Kysely } from "kysely";
import { Query, Resolver } from "type-graphql";
import { expect, test, vi } from "vitest";
import * as library from "../../src/index.js";
import { Authorized, CurrentViewer, startKagiban } from "../../src/index.js";
import { visitsTo } from "../identities/support.js";
import { connectApi, tally, times } from "../support/api.js";
import { onCleanup } from "../support/cleanup.js";
import { startIdentityProvider } from "../support/identity-provider.js";
import { startMailbox } from "../support/mailbox.js";
import { testEnvironment } from "../support/server.js";

/** A resolver of one query, decorated by hand: tests are compiled without decorators. */
function resolverOf(name: string, resolve, roles?: string[]) {
  class Own {}
  Own.prototype[name] = resolve;
  Reflect.defineMetadata("design:paramtypes", [Object], Own.prototype, name);
  const descriptor = Object.getOwnPropertyDescriptor(Own.prototype, name);
  if (roles || resolve.length > 0) CurrentViewer()(Own.prototype, name, 0);
  if (roles) Authorized(roles)(Own.prototype, name, descriptor);
  Query(() => String)(Own.prototype, name, descriptor);
  Resolver()(Own);
  return new Own();
}

const corp = await startIdentityProvider("corp", { TRUST_EMAIL: "true" });
const mailbox = await startMailbox();
const settings = await testEnvironment(mailbox, {
  LOG_LEVEL: "silent",
  SECOND_FACTOR_FOR: "staff",
  ...corp.settings,
});
let database: Kysely<unknown>;
let afterInsert = () => {};

vi.spyOn(console, "log").mockReturnValue();
const kagiban = await startKagiban({
  settings,
  migrations: { "1": { up: (db) => db.schema.createTable("notes").addColumn("userId", "uuid").execute() } },
  resolvers(given) {
    database = given;
    return [
      resolverOf("hello", async (viewer) => `${viewer.language} ${(await viewer.account()).firstName}`, []),
      resolverOf("edit", (viewer) => viewer.id, ["Editor", "admin"]),
      resolverOf("unguarded", (viewer) => viewer.id),
      resolverOf("secret", () => "for members", []),
      resolverOf("refuse", () =>
        Promise.reject(new GraphQLError("No.", { extensions: { code: "OWN", left: 3 } })),
      ),
      resolverOf("crash", () => Promise.reject(new Error("a secret"))),
    ];
  },
  async onUserCreated({ id }, transaction) {
    await transaction.insertInto("notes").values({ userId: id }).execute();
    afterInsert();
  },
  mails: {
    signupCode: ({ code, appName }) => ({ subject: `Ours, at ${appName}`, paragraphs: ["<b>", { code }] }),
  },
});
onCleanup(kagiban.stop);
const api = connectApi(new URL(kagiban.url).origin.replace("localhost", "127.0.0.1"), mailbox);
const countOf = async (table: string) => (await database.selectFrom(table).selectAll().execute()).length;

test("exports only what its manual names", () => {
  expect(Object.keys({ ...library }).sort()).toEqual([
    "Account",
    "Authorized",
    "CurrentViewer",
    "RecentSignin",
    "User",
    "createKagiban",
    "printKagibanSchema",
    "startKagiban",
  ]);
});

test("the hook shares the user's transaction: if it throws there is neither, and the code still works", async () => {
  const { id, code } = await api.beginSignup();
  afterInsert = vi.fn().mockImplementationOnce(() => {
    throw new GraphQLError("Not today.", { extensions: { code: "CLOSED" } });
  });
  expect((await api.confirm(id, code)).outcome).toBe("CLOSED");
  expect([await countOf("users"), await countOf("notes")]).toEqual([0, 0]);
  expect(tally(await Promise.all(times(4, () => api.confirm(id, code))))).toEqual({ OK: 1, CODE_EXPIRED: 3 });
  expect([await countOf("users"), await countOf("notes")]).toEqual([1, 1]);
});

test("own fields are under the same @Authorized, with the viewer", async () => {
  const { id, token } = await api.signUp();
  const ask = (field: string) =>
    api.send(`{ ${field} }`, {}, { token, headers: { "accept-language": "ja" } });
  expect((await ask("hello")).data).toEqual({ hello: "ja 太郎" });
  expect((await ask("edit")).outcome).toBe("FORBIDDEN");
  await database
    .updateTable("users")
    .set({ roles: ["editor"] })
    .execute();
  expect((await ask("edit")).data).toEqual({ edit: id });
  await api.signout(token);
  expect((await ask("hello")).outcome).toBe("UNAUTHENTICATED");
});

test.each([
  ["disabled", (id) => database.updateTable("users").set({ disabled: true }).where("id", "=", id)],
  ["deleted", (id) => database.deleteFrom("users").where("id", "=", id)],
])("a field that reads no account refuses a %s user whose session Redis still has", async (_, change) => {
  const user = await api.signUp();
  expect((await api.send("{ secret }", {}, user)).data).toEqual({ secret: "for members" });
  await change(user.id).execute();
  expect((await api.send("{ secret }", {}, user)).outcome).toBe("UNAUTHENTICATED");
});

test("a GraphQLError with a code reaches the client, and no other error does", async () => {
  expect((await api.send("{ refuse }")).error).toMatchObject({
    message: "No.",
    extensions: { code: "OWN", left: 3 },
  });
  const { outcome, text } = await api.send("{ crash }");
  expect([outcome, text.includes("secret")]).toEqual(["INTERNAL_SERVER_ERROR", false]);
});

test("one template is replaced, its text stays text, and the others stay", async () => {
  const { mail, email } = await api.beginSignup();
  expect([mail.subject, mail.html.includes("<b>"), mail.text.includes("<b>")]).toEqual([
    "Ours, at Kagiban",
    false,
    true,
  ]);
  await api.call("requestPasswordReset", { email });
  expect((await mailbox.next(email)).subject).toMatch(/^No account at Kagiban/);
});

test("a session that must first set up a second factor gets none of the program's fields for users", async () => {
  const user = await api.signUp();
  const ask = () =>
    Promise.all(["hello", "secret", "unguarded"].map((field) => api.send(`{ ${field} }`, {}, user)));
  expect(tally(await ask())).toEqual({ OK: 3 });
  await database
    .updateTable("users")
    .set({ roles: ["staff"] })
    .where("id", "=", user.id)
    .execute();
  expect(tally(await ask())).toEqual({ SECOND_FACTOR_SETUP_REQUIRED: 3 });
});

test("onUserCreated runs for a sign-up through a provider too", async () => {
  const { id } = await visitsTo({ ...api, port: new URL(api.url).port }, corp).newUser();
  expect(await database.selectFrom("notes").selectAll().where("userId", "=", id).execute()).toHaveLength(1);
});

// Last, because it stops the server.
test.each([
  [{ settings: { MAX_SESSION: 2 } }, "no setting named MAX_SESSION"],
  [{ mails: { signup: () => {} } }, "no mail named signup"],
  [{ resolvers: () => [resolverOf("account", () => "")] }, "a field named account already"],
  [{ resolvers: () => [class {}] }, "instances of classes"],
])("a mistake stops the start by name (%#)", async (mistake, message) => {
  await kagiban.stop();
  await expect(startKagiban({ ...mistake, settings: { ...settings, ...mistake.settings } })).rejects.toThrow(
    message,
  );
});
