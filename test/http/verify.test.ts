import { expect, test, vi } from "vitest";
import { UnavailableError } from "../../src/base/errors/api-errors.js";
import { Users } from "../../src/core/accounts/users.js";
import { newAdmin } from "../support/flows.js";
import { sendRaw } from "../support/raw-http.js";
import { startServer } from "../support/server.js";
import { MINUTE, takeClock } from "../support/time.js";

const server = await startServer();

const bearer = (token?: string) => (token ? { authorization: `Bearer ${token}` } : {});

async function verify(token?: string) {
  const { status, headers } = await fetch(`${server.url}/verify`, { headers: bearer(token) });
  return [status, headers.get("x-user-id") ?? headers.get("www-authenticate"), headers.get("x-user-roles")];
}

test("names the user and their roles as they are now, which are never empty", async () => {
  const [user, admin] = [await server.signUp(), await newAdmin(server)];
  expect(await verify(user.token)).toEqual([200, user.id, "-"]);
  await server.call("setUserRoles", { id: user.id, roles: ["editor", "billing:read"] }, admin);
  expect(await verify(user.token)).toEqual([200, user.id, "editor,billing:read"]);
});

test("lets no answer be cached", async () => {
  const { token } = await server.signUp();
  for (const headers of [bearer(token), bearer()]) {
    expect((await fetch(`${server.url}/verify`, { headers })).headers.get("cache-control")).toBe("no-store");
  }
});

test("refuses no token, a broken one, and one that is signed out", async () => {
  const { token } = await server.signUp();
  await server.signout(token);
  for (const refused of [undefined, "a.b.c", token])
    expect(await verify(refused)).toEqual([401, "Bearer", null]);
});

test.each(["OPTIONS", "POST", "HEAD"])("says no to %s without a token too", async (method) => {
  expect((await fetch(`${server.url}/verify`, { method })).status).toBe(401);
});

test("renews the session", async () => {
  const skip = takeClock();
  const [used, idle] = [await server.signUp(), await server.signUp()];
  skip(40 * MINUTE);
  await verify(used.token);
  skip(40 * MINUTE);
  expect(await server.areLive(used.token, idle.token)).toEqual([true, false]);
});

test.each([
  "/verify/",
  "/verify/orders/7?role=admin",
  "/verify//",
  "/verify/../healthz",
  "/verify/%2e%2e/graphql",
  '/verify/%zz"\\',
  "http://api.example.com/verify/orders",
])("answers %s as /verify, and logs it so", async (path) => {
  const { id, token } = await server.signUp();
  const signedIn = await sendRaw(server.port, { path, headers: Object.entries(bearer(token)) });
  expect([signedIn.status, signedIn.head]).toEqual([200, expect.stringContaining(`x-user-id: ${id}`)]);
  expect((await sendRaw(server.port, { path })).status).toBe(401);
  expect(server.logs.filter(({ msg }) => msg === "request").slice(-2)).toMatchObject([
    { route: "/verify", status: 200 },
    { route: "/verify", status: 401 },
  ]);
  expect(JSON.stringify(server.logs)).not.toContain("/verify/");
});

test.each(["/verifyx", "/verify.json", "/verify%2Fa", "/a/verify/", "/healthz/a", "/a?/verify/"])(
  "is not at %s",
  async (path) => {
    expect((await sendRaw(server.port, { path })).status).toBe(404);
  },
);

test.each(["bearer", "BEARER"])("takes the scheme written as %s", async (scheme) => {
  const headers = { authorization: `${scheme} ${(await server.signUp()).token}` };
  expect((await fetch(`${server.url}/verify`, { headers })).status).toBe(200);
});

test("an ended session is refused as such while the database is away, though both stores are asked at once", async () => {
  const [live, ended] = [await server.signUp(), await server.signUp()];
  await server.account(live.token);
  await server.signout(ended.token);
  for (const method of ["load", "loadStanding"])
    vi.spyOn(Users.prototype, method).mockRejectedValue(new UnavailableError("database"));
  const answersTo = async ({ token }) => [
    (await fetch(`${server.url}/verify`, { headers: bearer(token) })).status,
    (await server.account(token)).outcome,
  ];
  expect(await answersTo(live)).toEqual([503, "SERVICE_UNAVAILABLE"]);
  expect(await answersTo(ended)).toEqual([401, "UNAUTHENTICATED"]);
});
