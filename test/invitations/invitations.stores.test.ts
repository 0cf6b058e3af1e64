import { describe, expect, test } from "vitest";
import { visitsTo } from "../identities/support.js";
import { newEmail, tally, times } from "../support/api.js";
import { eventsOf } from "../support/flows.js";
import { startIdentityProvider } from "../support/identity-provider.js";
import { runKagiban } from "../support/processes.js";
import { startServer } from "../support/server.js";
import { DAY, takeClock } from "../support/time.js";

const corp = await startIdentityProvider("corp", { TRUST_EMAIL: "true" });
const [firstEmail, secondEmail] = times(2, newEmail);
const server = await startServer({
  ...corp.settings,
  SIGNUP: "invited",
  SIGNUP_DOMAINS: "Example.com, @müller.example",
  ADMIN_EMAILS: `${firstEmail},${secondEmail}`,
});
const atCorp = visitsTo(server, corp);
const onProvidersWord = await atCorp.signIn(corp.addPerson({ email: firstEmail }));
const admin = await server.signUp({ email: firstEmail });

async function invite(roles?: string[], email = newEmail()) {
  expect((await server.call("inviteUser", { email, roles }, admin)).outcome).toBe("OK");
  return { email, mail: await server.mailbox.next(email, /invited/) };
}
const listed = async (variables = { first: 100 }) =>
  (await server.call("invitations", variables, admin)).result;
const find = async (email: string) => (await listed()).nodes.find((node) => node.email === email);
const withdraw = ({ id }) => server.call("withdrawInvitation", { id }, admin);

test("ADMIN_EMAILS needs no invitation while there is no admin, but does need a mailed code", async () => {
  expect([onProvidersWord.outcome, admin.roles]).toEqual(["SIGNUP_REQUIRED", ["admin"]]);
  expect((await server.beginSignup({ email: secondEmail })).code).toBeUndefined();
});

test("an invited person signs up as usual, gets the roles, and uses the invitation up", async () => {
  const { email, mail } = await invite(["Editor"], `a+${newEmail()}`);
  expect(mail.text).toContain(`https://auth.example.com/account/signup#email=${encodeURIComponent(email)}\n`);
  expect(await find(email)).toMatchObject({ roles: ["editor"], invitedBy: { id: admin.id } });
  const user = await server.signUp({ email });
  expect([user.roles, await find(email)]).toEqual([["editor"], undefined]);
  expect((await eventsOf(server, user))[0]).toBe(`USER_INVITED ${email} editor`);

  await server.call("deleteAccount", {}, user);
  await server.mailbox.next(email, /deleted/);
  expect(JSON.stringify(await server.rows("auditEvents"))).not.toContain(email);
  expect((await server.beginSignup({ email })).code).toBeUndefined();
});

test("an address without an invitation gets the usual answer, and a mail that says why there is no code", async () => {
  const { id, email, mail } = await server.beginSignup();
  expect([id.length, mail.code, mail.subject]).toEqual([
    32,
    undefined,
    "You need an invitation to join Kagiban",
  ]);
  await invite([], email);
  await server.resend(id);
  expect((await server.confirm(id, (await server.mailbox.next(email)).code)).outcome).toBe("OK");
});

test("the mail to an address without an account says that signing up takes an invitation", async () => {
  const email = newEmail();
  await server.call("requestPasswordReset", { email });
  expect((await server.mailbox.next(email)).text).toContain("If you were invited, sign up first.");
});

test("a withdrawal ends a sign-up that has its code already", async () => {
  const { email } = await invite(["admin"]);
  const [{ id, code }, invitation] = [await server.beginSignup({ email }), await find(email)];
  expect([(await withdraw(invitation)).outcome, (await withdraw(invitation)).outcome]).toEqual([
    "OK",
    "NOT_FOUND",
  ]);
  expect((await server.confirm(id, code)).outcome).toBe("FORBIDDEN");
  expect((await server.call("userByEmail", { email }, admin)).result).toBeNull();
});

test.each([
  ["disableUser", {}],
  ["deleteUser", {}],
  ["setUserRoles", { roles: [] }],
])("an invitation stops counting when its inviter gets %s", async (field, variables) => {
  const [inviter, email] = [await server.signUp({ email: (await invite(["admin"])).email }), newEmail()];
  await server.call("inviteUser", { email, roles: ["admin"] }, inviter);
  await server.mailbox.next(email, /invited/);
  const { id, code } = await server.beginSignup({ email });
  await server.call(field, { id: inviter.id, ...variables }, admin);
  expect([(await server.confirm(id, code)).outcome, await find(email)]).toEqual(["FORBIDDEN", undefined]);
  expect((await server.beginSignup({ email })).code).toBeUndefined();
});

test("of a withdrawal and a sign-up at the same moment, one succeeds", async () => {
  for (let round = 0; round < 3; round++) {
    const { email } = await invite();
    const [{ id, code }, invitation] = [await server.beginSignup({ email }), await find(email)];
    expect(tally(await Promise.all([server.confirm(id, code), withdraw(invitation)])).OK).toBe(1);
  }
});

test("inviting again replaces the roles, and the mails to one address are limited", async () => {
  const { email } = await invite(["admin"]);
  const more = await Promise.all(
    times(6, () => server.call("inviteUser", { email, roles: ["viewer"] }, admin)),
  );
  expect(tally(more)).toEqual({ OK: 4, RATE_LIMITED: 2 });
  expect((await listed()).nodes.filter((node) => node.email === email)).toMatchObject([
    { roles: ["viewer"] },
  ]);
});

test("the list is paged, newest first", async () => {
  const [older, newer] = [await invite(), await invite()];
  const first = await listed({ first: 1 });
  const second = await listed({ first: 1, after: first.pageInfo.endCursor });
  expect([first, second].map(({ nodes }) => nodes[0].email)).toEqual([newer.email, older.email]);
});

test.each([
  [{ email: admin.email.toUpperCase() }, "email:ALREADY_REGISTERED"],
  [{ email: "a@example.org" }, "email:DOMAIN_NOT_ALLOWED"],
  [{ email: newEmail(), roles: ["a,b"] }, "roles:INVALID_FORMAT"],
])("inviteUser refuses with the cause (%#)", async (variables, fault) => {
  expect((await server.call("inviteUser", variables, admin)).faults).toEqual([fault]);
});

describe("through a provider", () => {
  test("only an invited address gets an account", async () => {
    const person = corp.addPerson();
    expect((await atCorp.beginSignup(person)).code).toBeUndefined();
    await invite([], person.email);
    expect([(await atCorp.signIn(person)).outcome, await find(person.email)]).toEqual(["OK", undefined]);
  });

  test("roles are given only for a mailed code", async () => {
    const person = corp.addPerson({ email: (await invite(["editor"])).email });
    const { id, code } = await atCorp.beginSignup(person);
    await server.confirm(id, code);
    expect((await atCorp.signIn(person)).result.account.roles).toEqual(["editor"]);
  });
});

describe("SIGNUP_DOMAINS", () => {
  test.each([
    "a@example.org",
    "a@notexample.com",
    "a@sub.example.com",
    "a@example.com.evil.example",
    "example.com@evil.example",
  ])("refuses %s, also as a new address", async (email) => {
    expect((await server.register({ email })).faults).toEqual(["email:DOMAIN_NOT_ALLOWED"]);
    const { faults } = await server.call("requestEmailChange", { newEmail: email }, admin);
    expect(faults).toEqual(["newEmail:DOMAIN_NOT_ALLOWED"]);
  });

  test.each(["ａ＠EXAMPLE.com", "max@müller.example", "max@xn--mller-kva.example"])(
    "takes %s",
    async (email) => {
      expect((await server.register({ email })).outcome).toBe("OK");
    },
  );

  test("holds for a provider, even with an invitation from before it was set", async () => {
    const { email } = await invite();
    await server.database
      .updateTable("kagibanInvitations")
      .set({ email: "a@example.org" })
      .where("email", "=", email)
      .execute();
    expect((await atCorp.signIn(corp.addPerson({ email: "a@example.org" }))).outcome).toBe("SIGNUP_REQUIRED");
  });
});

test("an invitation expires after seven days", async () => {
  const skip = takeClock();
  const { email } = await invite();
  skip(7 * DAY - 1);
  const { id, code } = await server.beginSignup({ email });
  expect(code).toMatch(/^\d{6}$/);
  skip(1);
  expect((await server.confirm(id, code)).outcome).toBe("FORBIDDEN");
  expect((await server.beginSignup({ email })).code).toBeUndefined();
});

test("the command line invites, lists and withdraws; and SIGNUP=closed then lets nobody new in", async () => {
  const own = await startServer({ ...corp.settings, ADMIN_EMAILS: firstEmail });
  await own.stop();
  const kagiban = (...args: string[]) => runKagiban(["users", ...args], own.environment);
  const [kept, withdrawn] = times(2, newEmail);
  expect(await kagiban("invite", kept.toUpperCase(), "editor", "--language", "ja")).toMatchObject({
    code: 0,
  });
  await kagiban("invite", withdrawn);
  expect(await kagiban("uninvite", withdrawn)).toMatchObject({ code: 0 });
  expect((await kagiban("invitations")).output).toMatch(new RegExp(`^${kept}\\t[\\dT:.-]+Z\\teditor\\n$`));

  const closed = await own.restart({ SIGNUP: "closed" });
  await closed.mailbox.next(kept, /ご招待/);
  const { mail } = await closed.beginSignup({ email: kept });
  expect([mail.code, mail.subject]).toEqual([undefined, "Kagiban is not taking new sign-ups"]);
  expect((await visitsTo(closed, corp).signIn(corp.addPerson({ email: kept }))).outcome).toBe(
    "SIGNUP_REQUIRED",
  );
  const first = await closed.signUp({ email: firstEmail });
  expect((await closed.call("inviteUser", { email: newEmail() }, first)).outcome).toBe("FORBIDDEN");
});
