import { sql } from "kysely";
import { beforeEach, expect, test, vi } from "vitest";
import { AuditLog } from "../../src/core/audit/audit-log.js";
import { createKey } from "../../src/features/service-keys/key-ring.js";
import { Webhooks } from "../../src/platform/webhooks/webhooks.js";
import { visitsTo } from "../identities/support.js";
import { newEmail, PASSWORD } from "../support/api.js";
import { beginEmailChange, newTotpUser, resetPassword } from "../support/flows.js";
import { startIdentityProvider } from "../support/identity-provider.js";
import { launchSample } from "../support/samples.js";
import { freePort } from "../support/scratch.js";
import { startServer } from "../support/server.js";
import { commandIn, importFile } from "../transfer/support.js";
import { allSent, SECRET, sendingTo, startReceiver } from "./support.js";

const receiver = await startReceiver();
const corp = await startIdentityProvider("corp", { TRUST_EMAIL: "true" });
const adminEmail = newEmail();
let server = await startServer({ ...sendingTo(receiver), ...corp.settings, ADMIN_EMAILS: adminEmail });
const admin = await server.signUp({ email: adminEmail });
const ofAdmin = await sent();

/** The events since the last call, oldest first. */
async function sent() {
  await allSent(server);
  const requests = receiver.requests.splice(0).sort((one, other) => (one.id < other.id ? -1 : 1));
  return requests.map(({ event }) => event);
}

const about = (type: string, { id, email }) => ({ type, timestamp: expect.any(String), data: { id, email } });

async function newUser() {
  const user = await server.signUp();
  await sent();
  return user;
}

beforeEach(async () => void (await sent()));

test("a sign-up is one user.created, with the id and the email address alone", async () => {
  const { id, code } = await server.beginSignup();
  expect(await sent()).toEqual([]);
  const { account } = (await server.confirm(id, code)).data.registerUser;
  await receiver.got(1);
  expect(receiver.requests[0].headers["content-type"]).toBe("application/json");
  const [event, ...others] = await sent();
  expect([event, others]).toEqual([about("user.created", account), []]);
  expect(new Date(event.timestamp).toISOString()).toBe(event.timestamp);
});

test("so is a first admin, an invited user, a provider's user and createUser", async () => {
  expect(ofAdmin).toEqual([about("user.created", admin)]);
  const email = newEmail();
  await server.call("inviteUser", { email, roles: ["editor"] }, admin);
  await server.mailbox.next(email);
  const invited = await server.signUp({ email });
  const linked = await visitsTo(server, corp).newUser();
  const key = { token: await createKey(server.database, "backend", false) };
  const input = { email: newEmail(), familyName: "林", roles: ["editor"] };
  const provisioned = { ...input, ...(await server.call("createUser", { input }, key)).result };
  expect(await sent()).toEqual([invited, linked, provisioned].map((user) => about("user.created", user)));
});

test.each([
  ["a name", (user) => server.call("updateProfile", { input: { firstName: "次郎" } }, user)],
  ["a reading", (user) => server.call("updateProfile", { input: { firstNameKana: "ジロウ" } }, user)],
  ["the profile", (user) => server.call("updateProfile", { input: { profile: { a: 1 } } }, user)],
  ["both", (user) => server.call("updateProfile", { input: { familyName: "林", profile: { a: 1 } } }, user)],
  ["the roles", ({ id }) => server.call("setUserRoles", { id, roles: ["editor"] }, admin)],
])("changing %s is one user.updated, and doing it again is none", async (_, change) => {
  const user = await newUser();
  for (const events of [[about("user.updated", user)], []]) {
    expect((await change(user)).outcome).toBe("OK");
    expect(await sent()).toEqual(events);
  }
});

test("a new email address is in its user.updated", async () => {
  const user = await newUser();
  const { email, input } = await beginEmailChange(server, user);
  await server.call("confirmEmailChange", { input }, user);
  expect(await sent()).toEqual([about("user.updated", { ...user, email })]);
});

test("credentials and sessions make no event", async () => {
  const user = await newTotpUser(server);
  await server.call("clearSecondFactor", { id: user.id }, admin);
  const answers = [await server.signin(user.email), await resetPassword(server, user.email)];
  expect(answers.map(({ outcome }) => outcome)).toEqual(["OK", "OK"]);
  expect(await sent()).toEqual([about("user.created", user)]);
});

test("disabling, enabling and deleting are one event each, however often they are asked for", async () => {
  const [user, leaver] = [await newUser(), await newUser()];
  for (const field of ["disableUser", "enableUser", "deleteUser"])
    await Promise.all([1, 2].map(() => server.call(field, { id: user.id }, admin)));
  await server.call("deleteAccount", {}, leaver);
  expect(await sent()).toEqual([
    ...["user.disabled", "user.enabled", "user.deleted"].map((type) => about(type, user)),
    about("user.deleted", leaver),
  ]);
});

test("a change that is undone at its commit sends nothing", async () => {
  const user = await newUser();
  const { id, code } = await server.beginSignup();
  const run = (text: string) => sql.raw(text).execute(server.database);
  await run(
    "create function refuse() returns trigger language plpgsql as 'begin raise exception ''no''; end'",
  );
  await run(`create constraint trigger refuse after insert or update or delete on users
    deferrable initially deferred for each row execute function refuse()`);
  const added = vi.spyOn(Webhooks.prototype, "add");
  const answers = [
    await server.confirm(id, code),
    await server.call("disableUser", { id: user.id }, admin),
    await server.call("deleteUser", { id: user.id }, admin),
  ];
  await run("drop function refuse cascade");
  expect(answers.map(({ outcome }) => outcome)).toEqual(Array(3).fill("INTERNAL_SERVER_ERROR"));
  expect(added.mock.calls.map(([type]) => type)).toEqual(["user.created", "user.disabled", "user.deleted"]);
  expect(await sent()).toEqual([]);
});

test("a change whose event cannot be stored is undone", async () => {
  const user = await newUser();
  vi.spyOn(Webhooks.prototype, "add").mockRejectedValueOnce(new Error("full"));
  expect((await server.call("setUserRoles", { id: user.id, roles: ["a"] }, admin)).error).toBeDefined();
  expect((await server.account(user.token)).data.account.roles).toEqual([]);
});

test("a sign-in that nobody asked to hear of makes no query for webhooks", async () => {
  const user = await newUser();
  const record = AuditLog.prototype.record;
  const queries = [];
  vi.spyOn(AuditLog.prototype, "record").mockImplementation(function (event, transaction) {
    queries.push(vi.spyOn(transaction.getExecutor(), "executeQuery"));
    return record.call(this, event, transaction);
  });
  await server.signin(user.email);
  const texts = queries.flatMap((spy) => spy.mock.calls.map(([query]) => query.sql));
  expect(texts).toEqual([expect.stringContaining("insert into audit_events")]);
});

test("an import sends user.created only when asked to, and only for the accounts that it makes", async () => {
  const [quiet, loud] = [newEmail(), newEmail()];
  const run = (emails: string[], options = {}) =>
    importFile(server.database, ["email,name", ...emails.map((email) => `${email},Rin`)].join("\n"), {
      settings: server.parts.settings,
      ...options,
    });
  expect((await run([quiet])).created).toBe(1);
  expect((await run([loud], { sendWebhooks: true, dryRun: true })).created).toBe(1);
  expect((await run([loud, "no address"], { sendWebhooks: true })).isRefused).toBe(true);
  const settings = { ...server.parts.settings, WEBHOOK_URLS: [] };
  await expect(run([loud], { sendWebhooks: true, settings })).rejects.toThrow(
    /--send-webhooks: .*WEBHOOK_URLS/,
  );
  expect(await sent()).toEqual([]);

  await run([quiet, loud], { sendWebhooks: true });
  const { result } = await server.call("userByEmail", { email: loud }, admin);
  expect(await sent()).toEqual([about("user.created", { id: result.id, email: loud })]);
});

test("the guide's receiver keeps up, and takes no forged, repeated or late event", async () => {
  const PORT = String(await freePort());
  const program = await launchSample("webhook-receiver.ts", {
    PORT,
    HOST: "127.0.0.1",
    WEBHOOK_SECRET: SECRET,
  });
  const user = await server.signUp();
  await server.call("deleteAccount", {}, user);
  await allSent(server);
  const [created, deleted] = ["user.created", "user.deleted"].map((type) =>
    receiver.requests.find(({ event }) => event.type === type),
  );
  await program.printed(/Ready/);
  const post = async ({ headers, body }) => {
    const signed = Object.entries(headers).filter(([name]) => name.startsWith("webhook-"));
    return (await fetch(`http://127.0.0.1:${PORT}`, { method: "POST", headers: signed, body })).status;
  };
  const forged = { ...created, body: created.body.replace("@example", "@other.example") };
  const statuses = [];
  for (const request of [forged, created, created, deleted, created]) statuses.push(await post(request));
  expect(statuses).toEqual([400, 204, 204, 204, 204]);
  await program.stop();
  expect(program.output.match(/is now .*/g)).toEqual([`is now ${user.email}`, "is now deleted"]);
});

test("commands store their events for the next server, which sends sessions on request", async () => {
  const user = await newUser();
  await server.stop();
  const { run } = commandIn(server.environment, { "new.csv": "email,name\nnew@example.com,Rin" });
  const ran = [await run("grant", user.email, "editor"), await run("import", "new.csv", "--send-webhooks")];
  expect([ran, receiver.requests]).toMatchObject([[{ code: 0 }, { code: 0 }], []]);
  server = await server.restart({ WEBHOOK_EVENTS: "user.deleted,session.created" });
  expect(await sent()).toEqual([
    about("user.updated", user),
    about("user.created", { id: expect.any(String), email: "new@example.com" }),
  ]);

  await server.signin(user.email, "a wrong guess");
  const token = await server.newToken(user.email);
  await server.call("updateProfile", { input: { firstName: "次郎" } }, { token });
  expect((await server.call("reauthenticate", { input: { password: PASSWORD } }, { token })).outcome).toBe(
    "OK",
  );
  expect(await sent()).toEqual([about("session.created", user)]);
});
