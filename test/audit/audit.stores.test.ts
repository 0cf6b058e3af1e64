import { sql } from "kysely";
import { expect, test, vi } from "vitest";
import { argon2 } from "../../src/platform/passwords/argon2.js";
import { newClient, newEmail, PASSWORD, tally, times } from "../support/api.js";
import { onCleanup } from "../support/cleanup.js";
import {
  beginEmailChange,
  beginReset,
  beginSignin,
  NEW_PASSWORD,
  newAdmin,
  resetPassword,
  totpOf,
} from "../support/flows.js";
import { startServer } from "../support/server.js";
import { DAY, takeClock, until } from "../support/time.js";

const server = await startServer({ MAX_SESSIONS_PER_USER: "5" });
const admin = await newAdmin(server);

const eventsOf = async ({ id }) =>
  (await server.call("allAuditEvents", { userId: id, first: 100 }, admin)).result.nodes;

test("every sign-in, failure and change is recorded, in order and without a secret", async () => {
  const user = await server.signUp();
  const { email, id } = user;
  await server.signin(email, "a guess");
  await server.signout(await server.newToken(email));
  await server.newToken(email);
  await server.call("revokeOtherSessions", {}, user);
  await server.call("updateProfile", { input: { firstName: "次郎" } }, user);
  user.token = (
    await server.call("reauthenticate", { input: { password: PASSWORD } }, user)
  ).result.accessToken;
  const { secret } = (await server.call("beginTotpSetup", {}, user)).result;
  await server.call("confirmTotpSetup", { confirmCode: totpOf(secret, 9) }, user);
  await server.call("confirmTotpSetup", { confirmCode: totpOf(secret) }, user);
  const input = { challengeId: await beginSignin(server, email), confirmCode: "AAAAAAA-AAAAAAA" };
  await server.call("verifySecondFactor", { input });
  await server.call("renewRecoveryCodes", {}, user);
  await server.call("disableTotp", {}, user);
  await server.call(
    "changePassword",
    { input: { currentPassword: PASSWORD, newPassword: NEW_PASSWORD } },
    user,
  );
  const move = await beginEmailChange(server, user);
  await server.call("confirmEmailChange", { input: move.input }, user);
  const reset = { ...(await beginReset(server, move.email)), confirmCode: "00000000", newPassword: PASSWORD };
  await server.call("resetPassword", { input: reset });
  await resetPassword(server, move.email);
  for (const field of ["setUserRoles", "disableUser", "disableUser", "enableUser"]) {
    await server.call(field, { id, roles: ["editor"] }, admin);
  }

  const events = (await eventsOf(user)).reverse();
  const actors = { [id]: "owner", [admin.id]: "admin", null: "nobody" };
  expect(
    events.map(({ type, actorId, detail }) => `${actors[actorId]} ${type} ${detail ?? ""}`.trim()),
  ).toEqual([
    "owner SIGNED_UP",
    "owner SIGNED_IN sign-up code",
    "nobody SIGNIN_FAILED password",
    "owner SIGNED_IN password",
    "owner SIGNED_OUT",
    "owner SIGNED_IN password",
    "owner SESSIONS_REVOKED 1",
    "owner PROFILE_UPDATED",
    "owner REAUTHENTICATED password",
    "owner CODE_FAILED totp set-up",
    "owner TOTP_ENABLED",
    "nobody SECOND_FACTOR_ASKED",
    "nobody SECOND_FACTOR_FAILED recovery code",
    "owner RECOVERY_CODES_RENEWED",
    "owner TOTP_DISABLED",
    "owner PASSWORD_CHANGED",
    `owner EMAIL_CHANGED ${email}`,
    "nobody CODE_FAILED password reset",
    "owner PASSWORD_RESET",
    "admin ROLES_CHANGED editor",
    "admin ACCOUNT_DISABLED",
    "admin ACCOUNT_ENABLED",
  ]);
  for (const event of events) {
    expect(event).toMatchObject({ ipAddress: expect.stringMatching(/^10\./), userAgent: "node", count: 1 });
    expect(event.createdAt >= events[0].createdAt).toBe(true);
  }
});

test("users page through their own events only, and do not learn where an admin is", async () => {
  const user = await server.signUp();
  await server.call("setUserRoles", { id: user.id, roles: ["editor"] }, admin);
  const first = (await server.call("auditEvents", { first: 2 }, user)).result;
  const second = (await server.call("auditEvents", { first: 2, after: first.pageInfo.endCursor }, user))
    .result;
  expect([first, second]).toMatchObject([
    {
      nodes: [
        { type: "ROLES_CHANGED", actorId: admin.id, ipAddress: null, userAgent: null },
        { type: "SIGNED_IN" },
      ],
      pageInfo: { hasNextPage: true },
    },
    { nodes: [{ type: "SIGNED_UP", userId: user.id }], pageInfo: { hasNextPage: false } },
  ]);
  expect((await server.call("auditEvents", { after: "x", first: 0 }, user)).faults).toEqual([
    "first:OUT_OF_RANGE",
    "after:INVALID_FORMAT",
  ]);
  expect(await eventsOf({ id: "nonsense" })).toEqual([]);
});

test("a flood of refused requests adds eleven rows for an account, and eleven for all unknown addresses", async () => {
  takeClock();
  const user = await server.signUp();
  vi.spyOn(argon2, "verify").mockResolvedValue(false);
  const from = { client: newClient() };
  async function flood() {
    const answers = await Promise.all([
      ...times(20, () => server.signin(user.email, "a guess")),
      ...times(20, () => server.signin(newEmail(), "a guess")),
      ...times(20, () => server.signin(user.email, "a guess", from)),
      ...times(10, () => server.call("disableUser", { id: admin.id }, user)),
    ]);
    return { refused: tally(answers).INVALID_CREDENTIALS, rows: (await server.rows("auditEvents")).length };
  }
  const before = (await server.rows("auditEvents")).length;
  expect([await flood(), await flood()]).toEqual([
    { refused: 45, rows: before + 22 },
    { refused: 40, rows: before + 22 },
  ]);
  const failures = (await eventsOf(user)).filter(({ type }) => type === "SIGNIN_FAILED");
  expect(failures.reduce((sum, { count }) => sum + count, 0)).toBe(45);
});

test("a change that cannot be recorded does not happen", async () => {
  const user = await server.signUp();
  await sql`alter table audit_events add constraint refuses check (false) not valid`.execute(server.database);
  onCleanup(() => sql`alter table audit_events drop constraint refuses`.execute(server.database));
  expect((await server.call("setUserRoles", { id: user.id, roles: ["admin"] }, admin)).outcome).toBe(
    "INTERNAL_SERVER_ERROR",
  );
  expect((await server.account(user.token)).data.account.roles).toEqual([]);
});

test("events are pruned after 90 days, however many, and newer ones stay", async () => {
  await sql`insert into audit_events (id, type, created_at)
    select lpad(to_hex(n), 32, '0')::uuid, 'SIGNED_IN', now() from generate_series(1, 5000) n`.execute(
    server.database,
  );
  const skip = takeClock();
  skip(2 * DAY);
  const { id } = await server.signUp();
  skip(89 * DAY);
  const restarted = await server.restart();
  await until(async () => (await restarted.rows("auditEvents")).length <= 2);
  expect(await restarted.rows("auditEvents")).toMatchObject([{ userId: id }, { userId: id }]);
});
