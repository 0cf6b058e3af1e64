import { expect, test, vi } from "vitest";
import { argon2 } from "../../src/platform/passwords/argon2.js";
import { newEmail, PASSWORD, tally, times } from "../support/api.js";
import { startServer } from "../support/server.js";

const server = await startServer();

test("the right password gives a token for the account", async () => {
  const { id, email } = await server.signUp();
  const { accessToken, account } = (await server.signin(email)).data.signin;
  expect(account.id).toBe(id);
  expect((await server.account(accessToken)).data.account.id).toBe(id);
});

test("a wrong password and an unknown address get the same answer, for one like hash each", async () => {
  const { email } = await server.signUp();
  const verify = vi.spyOn(argon2, "verify");
  const hash = vi.spyOn(argon2, "hash");

  const wrong = await server.signin(email, "not the password");
  const unknown = await server.signin(newEmail(), "not the password");
  expect(wrong).toMatchObject({ status: 200, outcome: "INVALID_CREDENTIALS" });
  expect(unknown.text).toBe(wrong.text);
  const costs = verify.mock.calls.map(([digest]) => digest.split("$")[3]);
  expect(costs).toEqual(["m=19456,t=2,p=1", "m=19456,t=2,p=1"]);
  expect(hash).not.toHaveBeenCalled();
});

test("a second sign-in ends the first session", async () => {
  const { email, token } = await server.signUp();
  const second = await server.newToken(email);
  expect((await server.account(token)).outcome).toBe("UNAUTHENTICATED");
  expect((await server.account(second)).outcome).toBe("OK");
});

test("a failed sign-in ends no session", async () => {
  const { email, token } = await server.signUp();
  await server.signin(email, "not the password");
  expect((await server.account(token)).outcome).toBe("OK");
});

test("twenty simultaneous sign-ins leave one session", async () => {
  const { email } = await server.signUp();
  // Without the hash between them, the sign-ins reach the session store together.
  vi.spyOn(argon2, "verify").mockResolvedValue(true);
  const tokens = await Promise.all(times(20, () => server.newToken(email)));
  expect(tally(await Promise.all(tokens.map(server.account)))).toEqual({ OK: 1, UNAUTHENTICATED: 19 });
});

test("a stale or broken token does not hinder a sign-in", async () => {
  const { email, token } = await server.signUp();
  await server.signout(token);
  for (const authorization of [`Bearer ${token}`, "Bearer a.b.c", "Bearer", "Basic YTpi", "Bearer \xff"]) {
    expect((await server.signin(email, PASSWORD, { headers: { authorization } })).outcome).toBe("OK");
  }
});

test("a password does not expire", async () => {
  const { id, email } = await server.signUp();
  await server.database
    .updateTable("users")
    .set({ createdAt: new Date(0) })
    .where("id", "=", id)
    .execute();
  expect((await server.signin(email)).outcome).toBe("OK");
});

test("a hash is brought up to raised parameters at the next sign-in", async () => {
  const before = await startServer();
  const { email } = await before.signUp();
  const after = await before.restart({ PASSWORD_HASH_ITERATIONS: "3" });
  expect((await after.signin(email)).outcome).toBe("OK");
  expect((await after.rows("users"))[0].passwordHash).toContain("m=19456,t=3,p=1");
  expect((await after.signin(email)).outcome).toBe("OK");
});
