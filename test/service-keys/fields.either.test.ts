// What a service key may do through the API.

import { readFileSync } from "node:fs";
import { buildSchema } from "graphql";
import { sql } from "kysely";
import { FieldResolver, Query, Resolver, Authorized as TheirAuthorized } from "type-graphql";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { UnavailableError } from "../../src/base/errors/api-errors.js";
import { toReadable } from "../../src/base/logging/readable.js";
import { loadSettings } from "../../src/base/settings/settings.js";
import { ServiceKeys } from "../../src/core/service-keys/service-keys.js";
import { createKey, listKeys, revokeKey } from "../../src/features/service-keys/key-ring.js";
import { Authorized, CurrentViewer, User } from "../../src/index.js";
import { createViewerOf } from "../../src/server/http/viewer-of.js";
import { newEmail, tally, times } from "../support/api.js";
import { holdNext, newAdmin } from "../support/flows.js";
import { blocksOf } from "../support/guides.js";
import { PUBLIC_FIELDS, rootFieldsOf, sampleCall } from "../support/root-fields.js";
import { startServer } from "../support/server.js";
import { usesRealStores } from "../support/stores.js";
import { MINUTE, takeClock, until } from "../support/time.js";

const OPEN_QUERIES = [
  ...["user", "users", "userByEmail", "rolesInUse", "userSessions", "userIdentities"],
  ...["invitations", "allAuditEvents", "dailyActivity"],
  ...["userByExternalId", "webhookReceivers", "failedWebhooks"],
];
const ON_A_USER = ["disableUser", "enableUser", "deleteUser", "revokeUserSessions", "setUserRoles"];
const OPEN_MUTATIONS = [...ON_A_USER, "createUser", "inviteUser", "withdrawInvitation", "resendWebhook"];
const FIRST_ADMIN = "first@example.com";

class Program {}
for (const [name, ...decorators] of [
  ["forAdmins", Query(() => Boolean), Authorized(["admin"])],
  ["forTheirAdmins", Query(() => Boolean), TheirAuthorized(["admin"])],
  ["forViewers", Query(() => Boolean), (target, name) => CurrentViewer()(target, name, 0)],
  ["salary", FieldResolver(() => Boolean), Authorized(["admin"])],
]) {
  Program.prototype[name] = () => true;
  for (const decorate of decorators) decorate(Program.prototype, name);
}
Resolver(() => User)(Program);

const [beforeSignup, onUserCreated] = [vi.fn(), vi.fn()];
const server = await startServer(
  { ADMIN_EMAILS: FIRST_ADMIN, USER_DIRECTORY: "admins", SIGNUP_DOMAINS: "example.com", PAGES: "true" },
  undefined,
  {
    resolvers: () => [new Program()],
    profile: z.object({ plan: z.string().optional() }),
    beforeSignup,
    onUserCreated,
  },
);
const { database } = server;
const [admin, member] = [await newAdmin(server), await server.signUp()];

async function newKey(name = newEmail(), isReadOnly = false) {
  const token = await createKey(database, name, isReadOnly);
  const stored = async () => (await listKeys(database)).findLast((row) => row.name === name);
  return { token, name, id: (await stored()).id, stored, revoke: () => revokeKey(database, "name", name) };
}
const [key, reader] = [await newKey("billing"), await newKey("reports", true)];

const create = (input = {}, actor = key) =>
  server.call("createUser", { input: { email: newEmail(), familyName: "山田", ...input } }, actor);
const rowOf = async ({ email }) => (await server.rows("users")).find((row) => row.email === email);
const act = async (field: string, { id }, actor = key) =>
  (await server.call(field, { id, roles: ["editor"] }, actor)).outcome;
const invite = async (email: string, roles: string[], actor) =>
  (await server.call("inviteUser", { email, roles }, actor)).outcome;
const invitationOf = async (email: string) =>
  (
    await server.send("{ invitations(first: 100) { nodes { id email roles serviceKeyName } } }", {}, admin)
  ).data.invitations.nodes.find((node) => node.email === email);
const eventsWhere = async (filter: string) =>
  (
    await server.send(
      `{ allAuditEvents(${filter}) { nodes { type detail actorId actor { id } serviceKeyName } } }`,
      {},
      admin,
    )
  ).data.allAuditEvents.nodes;

describe("a key", () => {
  test("may use the fields that the guide lists and no other, and a read-only key no mutation", async () => {
    const seen = { full: [], readOnly: [] };
    for (const { operation, field } of rootFieldsOf(server.schema)) {
      if (PUBLIC_FIELDS.includes(field.name)) continue;
      for (const [passed, actor] of [
        [seen.full, key],
        [seen.readOnly, reader],
      ]) {
        const { outcome } = await server.send(sampleCall(operation, field), {}, actor);
        if (["FORBIDDEN", "UNAUTHENTICATED"].includes(outcome)) continue;
        expect(["OK", "BAD_USER_INPUT", "NOT_FOUND"], field.name).toContain(outcome);
        passed.push(field.name);
      }
    }
    const open = [...OPEN_QUERIES, ...OPEN_MUTATIONS].sort();
    expect(
      open.filter((name) => !readFileSync("docs/guides/service-keys.md", "utf8").includes(`\`${name}\``)),
    ).toEqual([]);
    expect(seen.full.sort()).toEqual(open);
    expect(seen.readOnly.sort()).toEqual([...OPEN_QUERIES].sort());
  });

  test("reads users as an admin does, but not what a program guards", async () => {
    const ask = (fields: string, actor) =>
      server.send(`{ user(id: "${member.id}") { ${fields} } }`, {}, actor);
    expect((await ask("email roles hasPasskey", reader)).data.user).toEqual({
      email: member.email,
      roles: [],
      hasPasskey: false,
    });
    expect((await server.call("userSessions", { id: member.id }, reader)).result).toMatchObject([
      { current: false },
    ]);
    expect([(await ask("salary", admin)).outcome, (await ask("salary", key)).outcome]).toEqual([
      "OK",
      "FORBIDDEN",
    ]);
    expect((await server.send("{ forAdmins forTheirAdmins forViewers }", {}, admin)).outcome).toBe("OK");
  });

  test("is no user: not at account, /verify, /gate or viewerOf, and not in a cookie", async () => {
    expect((await server.account(key.token)).error).toMatchObject({
      message: expect.stringMatching(/A service key is not one/),
      extensions: { code: "UNAUTHENTICATED" },
    });
    const viewerOf = createViewerOf(server.viewers, loadSettings(server.environment), server.dispatcher);
    const answers = async ({ token }) => {
      const headers = { authorization: `Bearer ${token}` };
      const inCookie = { headers: { cookie: `__Host-kagiban=${token}` } };
      return [
        ...(await Promise.all(
          ["verify", "gate/-", "gate/admin"].map(
            async (path) => (await fetch(`${server.url}/${path}`, { headers })).status,
          ),
        )),
        (await viewerOf({ headers }))?.id,
        (await server.send("{ rolesInUse }", {}, inCookie)).outcome,
      ];
    };
    expect(await answers(admin)).toEqual([200, 200, 200, admin.id, "OK"]);
    expect(await answers(key)).toEqual([401, 401, 401, undefined, "UNAUTHENTICATED"]);
  });

  test("borrows nothing from an admin's cookie beside it", async () => {
    const both = { ...key, headers: { cookie: `__Host-kagiban=${admin.token}` } };
    expect(await act("clearSecondFactor", member, both)).toBe("FORBIDDEN");
  });

  test("is refused if it is altered, or is the stored hash", async () => {
    const { keyHash } = await key.stored();
    const altered = key.token.slice(0, -1) + (key.token.endsWith("0") ? "1" : "0");
    for (const token of [
      altered,
      key.token.slice(0, -1),
      `${key.token}0`,
      keyHash,
      `kagiban_sk_${keyHash}`,
    ]) {
      const { outcome, error } = await server.send("{ rolesInUse }", {}, { token });
      expect(outcome).toBe("UNAUTHENTICATED");
      expect(error.message).toMatch(token === keyHash ? /not signed in/ : /key is not known/);
    }
  });

  test("gets an outage as an outage, and public fields go on", async () => {
    vi.spyOn(ServiceKeys.prototype, "identify").mockRejectedValue(new UnavailableError("database"));
    expect((await server.send("{ rolesInUse }", {}, key)).outcome).toBe("SERVICE_UNAVAILABLE");
    expect((await server.send("{ signinOptions { methods } }", {}, key)).outcome).toBe("OK");
    expect((await server.send("{ rolesInUse }", {}, admin)).outcome).toBe("OK");
  });

  test("has a name that no other live key has, and an unknown name revokes nothing", async () => {
    await expect(newKey(key.name)).rejects.toThrow(/named billing already/);
    expect(await revokeKey(database, "name", "Billing")).toBeUndefined();
  });

  test("has its last use written at most once a minute", async () => {
    const skip = takeClock();
    const own = await newKey();
    const use = async () => {
      await server.send("{ rolesInUse }", {}, own);
      return Date.now() - (await own.stored()).lastUsedAt.getTime();
    };
    expect((await own.stored()).lastUsedAt).toBeNull();
    expect(await use()).toBe(0);
    skip(MINUTE - 1);
    expect(await use()).toBe(59_000);
    skip(1);
    expect(await use()).toBe(0);
  });

  test("is the named actor, also once it is revoked, and its text is neither stored nor logged", async () => {
    const own = await newKey('請求 "v2": <b>');
    const user = (await create({}, own)).result;
    for (const field of ["setUserRoles", "disableUser", "enableUser"])
      expect(await act(field, user, own)).toBe("OK");
    const gone = (await create()).result;
    expect(await act("deleteUser", gone, own)).toBe("OK");
    await own.revoke();
    await newKey(own.name);
    expect(await act("disableUser", user, own)).toBe("UNAUTHENTICATED");

    const named = (type) => ({ type, actorId: own.id, actor: null, serviceKeyName: own.name });
    expect(await eventsWhere(`userId: "${user.id}"`)).toMatchObject(
      ["ACCOUNT_ENABLED", "ACCOUNT_DISABLED", "ROLES_CHANGED", "SIGNED_UP"].map(named),
    );
    expect(await eventsWhere(`userId: "${gone.id}"`)).toMatchObject([named("ACCOUNT_DELETED")]);
    for (const type of ["SERVICE_KEY_CREATED", "SERVICE_KEY_REVOKED"])
      expect(await eventsWhere(`type: ${type}, first: 1`)).toMatchObject([
        { type, detail: own.name, actorId: null },
      ]);

    const lines = server.logs.filter(({ serviceKey }) => serviceKey === own.name);
    expect(lines).toHaveLength(6);
    expect(lines.at(-1)).toMatchObject({ field: "disableUser", errorCodes: ["UNAUTHENTICATED"] });
    expect(toReadable(JSON.stringify(lines[0]))).toContain(`serviceKey=${JSON.stringify(own.name)}`);
    const stored = await server.rows("auditEvents");
    expect(JSON.stringify([server.logs, stored, await listKeys(database)])).not.toContain(
      own.token.slice(-64),
    );

    const released = buildSchema(readFileSync("test/releases/recorded/0.1.0/schema.graphql", "utf8"));
    expect(stored.filter(({ type }) => !released.getType("AuditEventType").getValue(type))).toEqual([]);
  });
});

describe("a key's bounds", () => {
  test("it gives nobody the role admin", async () => {
    const email = newEmail();
    const roles = ["editor", " Ａｄｍｉｎ"];
    expect((await server.call("setUserRoles", { id: member.id, roles }, key)).outcome).toBe("FORBIDDEN");
    expect(await invite(email, roles, key)).toBe("FORBIDDEN");
    expect((await create({ email, roles })).outcome).toBe("FORBIDDEN");
    expect(await invite(FIRST_ADMIN.toUpperCase(), [], key)).toBe("FORBIDDEN");
    expect((await create({ email: FIRST_ADMIN.toUpperCase() })).outcome).toBe("FORBIDDEN");
    onUserCreated.mockImplementationOnce(({ id }, transaction) =>
      transaction
        .updateTable("users")
        .set({ roles: ["admin"] })
        .where("id", "=", id)
        .execute(),
    );
    expect((await create({ email })).outcome).toBe("FORBIDDEN");
    expect([(await rowOf(member)).roles, await rowOf({ email }), await invitationOf(email)]).toEqual([
      [],
      undefined,
      undefined,
    ]);
  });

  test("it changes no admin, enabled or disabled", async () => {
    const other = (await create({ roles: ["admin"] }, admin)).result;
    for (const adminsAct of ["enableUser", "disableUser"]) {
      await act(adminsAct, other, admin);
      const before = await rowOf(other);
      for (const field of ON_A_USER) expect(await act(field, other), field).toBe("FORBIDDEN");
      expect(await rowOf(other)).toEqual(before);
    }
  });

  test("it neither uses, replaces nor withdraws an invitation that carries admin", async () => {
    const email = newEmail();
    await invite(email, ["admin"], admin);
    const invitation = await invitationOf(email);
    expect(await invite(email, [], key)).toBe("FORBIDDEN");
    expect(await act("withdrawInvitation", invitation)).toBe("FORBIDDEN");
    expect((await create({ email })).outcome).toBe("FORBIDDEN");
    expect(await invitationOf(email)).toEqual({ ...invitation, roles: ["admin"], serviceKeyName: null });
  });

  test("its invitations count until it is revoked", async () => {
    const [own, early, late] = [await newKey(), newEmail(), newEmail()];
    for (const email of [early, late]) {
      expect(await invite(email, ["editor"], own)).toBe("OK");
      await server.mailbox.next(email, /invit/i);
    }
    expect((await invitationOf(late)).serviceKeyName).toBe(own.name);
    expect((await server.signUp({ email: early })).roles).toEqual(["editor"]);
    await own.revoke();
    expect(await invitationOf(late)).toBeUndefined();
    expect((await server.signUp({ email: late })).roles).toEqual([]);
  });

  test.each(["disableUser", "createUser", "inviteUser", "withdrawInvitation"])(
    "%s changes nothing if the key was revoked after the request began",
    async (field) => {
      const [own, email, invited] = [await newKey(), newEmail(), newEmail()];
      await invite(invited, [], admin);
      const { id } = field === "disableUser" ? member : await invitationOf(invited);
      const gate = holdNext(ServiceKeys.prototype, "identify");
      const answer = server.call(field, { id, email, input: { email, firstName: "A" } }, own);
      await gate.reached;
      await own.revoke();
      const state = () => Promise.all(["users", "kagibanInvitations", "auditEvents"].map(server.rows));
      const before = await state();
      gate.release();
      expect((await answer).error.message).toBe("This service key has been revoked.");
      expect(await state()).toEqual(before);
    },
  );

  // The embedded database has one connection, so nothing can wait for a row there.
  describe.skipIf(!usesRealStores)("on PostgreSQL", () => {
    test.each([
      ["the user became an admin", ["admin"], "FORBIDDEN"],
      ["the key was revoked", [], "UNAUTHENTICATED"],
    ])("a change that waited for the row sees that %s", async (_, roles, outcome) => {
      const [own, user] = [await newKey(), (await create()).result];
      const { answer } = await database.transaction().execute(async (transaction) => {
        await transaction.updateTable("users").set({ roles }).where("id", "=", user.id).execute();
        const answer = act("disableUser", user, own);
        const waiting = sql`select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;
        await until(async () => (await waiting.execute(database)).rows.length > 0);
        if (roles.length === 0) await own.revoke();
        return { answer };
      });
      expect([await answer, (await rowOf(user)).disabled]).toEqual([outcome, false]);
    });
  });
});

describe("createUser", () => {
  test("makes an account with no way in, runs onUserCreated but not beforeSignup, and uses an invitation up", async () => {
    const email = newEmail();
    await invite(email, ["invited"], admin);
    beforeSignup.mockClear();
    const input = {
      firstName: " 花子 ",
      familyNameKana: "やまだ",
      roles: ["Editor"],
      profile: { plan: "pro", x: 1 },
    };
    const { result } = await create({ ...input, email: ` ${email.toUpperCase()}` });
    expect(result).toMatchObject({ email, name: "山田 花子", familyNameKana: "ヤマダ", roles: ["editor"] });
    expect(onUserCreated.mock.lastCall[0]).toMatchObject({ id: result.id, roles: ["editor"] });
    expect(onUserCreated.mock.lastCall[0].profile).toEqual({ plan: "pro" });
    expect(beforeSignup).not.toHaveBeenCalled();
    expect(await invitationOf(email)).toBeUndefined();
    expect(await rowOf(result)).toMatchObject({ passwordHash: null, kagibanUnproved: true });
    expect((await server.signin(email)).outcome).toBe("INVALID_CREDENTIALS");
  });

  test("names every fault, and leaves no user if the hook throws", async () => {
    const input = { email: "a@example.org", familyName: "a\nb", roles: ["a b"], profile: { plan: 1 } };
    expect((await create(input)).faults).toEqual([
      "email:DOMAIN_NOT_ALLOWED",
      "familyName:INVALID_CHARACTER",
      "roles:INVALID_FORMAT",
      "profile.plan:INVALID_FORMAT",
    ]);
    const email = newEmail();
    onUserCreated.mockRejectedValueOnce(new Error("no"));
    expect([(await create({ email })).outcome, await rowOf({ email })]).toEqual([
      "INTERNAL_SERVER_ERROR",
      undefined,
    ]);
  });

  test("makes one account of five calls at once, and tells the others why not", async () => {
    const email = newEmail();
    const answers = await Promise.all(times(5, () => create({ email })));
    expect(tally(answers)).toEqual({ OK: 1, BAD_USER_INPUT: 4 });
    expect(answers.find(({ error }) => error).faults).toEqual(["email:ALREADY_REGISTERED"]);
  });

  test("works as the guide shows", async () => {
    const AsyncFunction = (async () => {}).constructor;
    const run = AsyncFunction(
      "process",
      `${blocksOf("service-keys", "js")[0]}; return errors ?? data.createUser`,
    );
    const user = await run({ env: { KAGIBAN_URL: server.url, KAGIBAN_KEY: key.token } });
    expect(user).toMatchObject({ email: "hanako@example.com", roles: ["editor"] });
  });
});
