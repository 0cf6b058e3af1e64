import { GraphQLError as OtherGraphQLError } from "graphql/error/GraphQLError.mjs";
import { decodeJwt } from "jose";
import { sql } from "kysely";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { startTestServer } from "../../src/testing/index.js";
import { newEmail, PASSWORD, times } from "../support/api.js";
import { onCleanup } from "../support/cleanup.js";
import {
  AccountDocument,
  RegisterTemporaryUserDocument,
  RegisterUserDocument,
  SigninDocument,
} from "../support/documents.js";

const hooked = [];
const [plain, strict] = await Promise.all([
  startTestServer(),
  startTestServer({
    basePath: "/auth",
    settings: {
      SIGNUP: "invited",
      SIGNUP_DOMAINS: "corp.example",
      SIGNIN_METHODS: "code",
      SECOND_FACTOR_FOR: "admin,owner",
      DATABASE_SCHEMA: "auth",
    },
    migrations: { "0001": { up: (database) => sql`create table seen (id uuid)`.execute(database) } },
    profile: z.object({ theme: z.enum(["light", "dark"]).default("light") }),
    beforeSignup: () => Promise.reject(new OtherGraphQLError("No.", { extensions: { code: "NOBODY" } })),
    async onUserCreated(account, transaction) {
      if (account.firstName === "Refused") throw new Error("the hook says no");
      hooked.push(account);
      await sql`insert into auth.seen values (${account.id})`.execute(transaction);
      if (account.firstName === "Owner")
        await sql`update users set roles = '{owner}' where id = ${account.id}`.execute(transaction);
    },
  }),
]);
onCleanup(() => Promise.all([plain.stop(), strict.stop()]));

const codeOf = ({ errors }) => errors?.[0].extensions.code ?? "OK";
const AUDIT_LOG = "{ allAuditEvents(first: 1) { nodes { type } } }";
const register = (email: string, headers?) =>
  plain.send(
    RegisterTemporaryUserDocument,
    { input: { email, password: PASSWORD, firstName: "A" } },
    headers,
  );

describe("createUser", () => {
  test("gives a signed-in user with the roles that were asked for, and sends no mail", async () => {
    const [member, admin] = [
      await plain.createUser(),
      await plain.createUser({ roles: ["Admin", "editor"] }),
    ];
    expect((await admin.send(AccountDocument)).data.account).toMatchObject({
      id: admin.id,
      email: admin.email,
      roles: ["admin", "editor"],
    });
    expect(codeOf(await admin.send(AUDIT_LOG))).toBe("OK");
    expect(codeOf(await member.send(AUDIT_LOG))).toBe("FORBIDDEN");
    expect(codeOf(await plain.send(AUDIT_LOG))).toBe("UNAUTHENTICATED");

    const { email, password } = member;
    expect(codeOf(await plain.send(SigninDocument, { input: { email, password } }))).toBe("OK");
    expect(await plain.mails(email)).toEqual([]);
  });

  test("passes the rules on signing up, and runs the schema and onUserCreated", async () => {
    const user = await strict.createUser({ roles: ["editor"] });
    expect(user).toMatchObject({ password: null, totpEnabled: false, profile: { theme: "light" } });
    expect(user.email).toMatch(/@corp\.example$/);
    expect(hooked.filter(({ id }) => id === user.id)).toMatchObject([{ roles: ["editor"] }]);

    const wanted = { email: "guest@example.com", familyName: "山田", profile: { theme: "dark" } };
    const guest = await strict.createUser(wanted);
    const { data } = await guest.send("{ account { email familyName firstName profile hasPassword } }");
    expect(data.account).toEqual({ ...wanted, firstName: "", hasPassword: false });
  });

  test("gives a full session under SECOND_FACTOR_FOR, also for a role from the hook", async () => {
    const admin = await strict.createUser({ roles: ["admin"] });
    expect(codeOf(await admin.send(AUDIT_LOG))).toBe("OK");
    const owner = await strict.createUser({ firstName: "Owner" });
    expect(owner).toMatchObject({ roles: ["owner"], totpEnabled: true });
    expect((await owner.send("{ account { secondFactorStep } }")).data.account.secondFactorStep).toBeNull();
  });

  test("makes more users at once than the limit on sign-ups allows", async () => {
    const users = await Promise.all(times(35, () => plain.createUser()));
    expect(new Set(users.map(({ email }) => email)).size).toBe(35);
    expect(codeOf(await users.at(-1).send(AccountDocument))).toBe("OK");
  });

  test("says why it cannot make a user", async () => {
    const { email } = await strict.createUser();
    for (const [wanted, reason] of [
      [{ email }, "already"],
      [{ email: "nobody" }, "email: "],
      [{ roles: ["a role"] }, "roles: "],
      [{ profile: { theme: "blue" } }, "profile.theme: "],
      [{ firstName: "Refused" }, "the hook says no"],
    ]) {
      await expect(strict.createUser(wanted)).rejects.toThrow(reason);
    }
  });
});

describe("mail", () => {
  test("can be waited for, and its code works", async () => {
    const email = newEmail();
    const waiting = plain.nextMail(email.toUpperCase());
    const { temporaryUserId } = (await register(email)).data.registerTemporaryUser;
    const { code, text, html } = await waiting;
    expect([text, html]).toEqual([expect.stringContaining(code), expect.stringContaining(code)]);
    const input = { temporaryUserId, confirmCode: code };
    expect(codeOf(await plain.send(RegisterUserDocument, { input }))).toBe("OK");

    await register(email, { "Accept-Language": "ja" });
    const mails = await plain.mails(email);
    expect(mails).toMatchObject([{ code }, { code: undefined, subject: expect.stringMatching(/[ぁ-ん]/) }]);
    expect(await plain.nextMail(email)).toBe(mails[1]);
    expect(await strict.mails()).toEqual([]);
  });

  test("is not limited by the one IP address that all tests have", async () => {
    await strict.createUser({ email: "first@corp.example" });
    const request = (email: string) =>
      strict.send("mutation ($email: String!) { requestSigninCode(email: $email) { expiresAt } }", { email });
    const answers = await Promise.all(times(31, (index) => request(`${index}@corp.example`)));
    expect(new Set(answers.map(codeOf))).toEqual(new Set(["OK"]));
  });
});

test("a GraphQLError reaches the client also from the copy of graphql that Vitest gives a program", async () => {
  const input = { email: "new@corp.example", firstName: "A" };
  expect(codeOf(await strict.send(RegisterTemporaryUserDocument, { input }))).toBe("NOBODY");
});

test("each server has its own URL, and refuses the tokens of another", async () => {
  const { accessToken } = await strict.createUser();
  expect(strict.url).toBe(`${decodeJwt(accessToken).iss}/auth/graphql`);
  expect((await fetch(strict.url.replace("graphql", "account/signin"))).status).toBe(200);
  const headers = { authorization: `Bearer ${accessToken}` };
  expect(codeOf(await strict.send(AccountDocument, {}, headers))).toBe("OK");
  expect(codeOf(await plain.send(AccountDocument, {}, headers))).toBe("UNAUTHENTICATED");
});

test("a stop can be repeated, ends the waits for mail, and leaves the mails readable", async () => {
  const email = newEmail();
  await register(email);
  await plain.nextMail(email);
  const waiting = expect(plain.nextMail(email)).rejects.toThrow(`No new mail has come for ${email}.`);
  await Promise.all([plain.stop(), plain[Symbol.asyncDispose](), waiting]);
  expect(await plain.mails(email)).toHaveLength(1);
  await expect(plain.createUser()).rejects.toThrow("stopped");
  await expect(plain.send(AccountDocument)).rejects.toThrow("fetch failed");
});
