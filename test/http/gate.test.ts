import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { UnavailableError } from "../../src/base/errors/api-errors.js";
import { Sessions } from "../../src/core/sessions/sessions.js";
import { newAdmin } from "../support/flows.js";
import { askLoopback } from "../support/proxies.js";
import { PUBLIC_URL, startServer } from "../support/server.js";

const TOOL = "https://tool.example.com";
const APP = "https://app.example.com";
const server = await startServer({
  COOKIE_DOMAIN: "example.com",
  RETURN_URLS: `${TOOL},http://tool.example.com,https://tool.example.org,https://notexample.com`,
  CORS_ORIGINS: APP,
});
const [user, admin, signedOut] = [await server.signUp(), await newAdmin(server), await server.signUp()];
await server.signout(signedOut.token);

const NAVIGATION = { "sec-fetch-mode": "navigate", accept: "text/html,*/*;q=0.8" };
const cookieOf = ({ token }) => `__Secure-kagiban=${token}`;

/** What a proxy sends for a request to the tool. A header that is undefined is left out. */
function ask(path: string, changes = {}, { port } = server, method = "GET") {
  const forwarded = {
    "x-forwarded-proto": "https",
    "x-forwarded-host": "tool.example.com",
    "x-forwarded-uri": "/",
  };
  const headers = Object.entries({ ...forwarded, ...changes }).filter(([, value]) => value !== undefined);
  return askLoopback(port, { path, method, headers: Object.fromEntries(headers) });
}
const open = (changes = {}, instance = server) => ask("/gate", { ...NAVIGATION, ...changes }, instance);
const returnUrlIn = ({ headers }) => new URL(headers.location).searchParams.get("return_to");

test("sends a signed-out navigation to the sign-in page, with its URL", async () => {
  const uri = "/a%2Fb/%E5%B1%B1?q=1+2&return_to=x&r=%26,%23";
  const location = `${PUBLIC_URL}/account/signin?return_to=${encodeURIComponent(TOOL + uri)}`;
  for (const changes of [{}, { cookie: cookieOf(signedOut) }, { "sec-fetch-mode": undefined }]) {
    expect(await open({ "x-forwarded-uri": uri, ...changes })).toMatchObject({
      status: 302,
      headers: { location, "cache-control": "no-store" },
    });
  }
  expect(await open({ "x-forwarded-uri": uri, "kagiban-redirect": "401" })).toMatchObject({
    status: 401,
    headers: { location },
  });
});

test("answers any other signed-out request with 401, and no redirect", async () => {
  for (const headers of [
    {},
    { accept: "*/*", "kagiban-redirect": "401" },
    ...["cors", "no-cors", "same-origin", "websocket"].map((mode) => ({
      ...NAVIGATION,
      "sec-fetch-mode": mode,
    })),
    // The cookie would not count beside this header, so signing in could only lead back here.
    { ...NAVIGATION, authorization: "Basic YTpi", cookie: cookieOf(user) },
  ]) {
    const answer = await ask("/gate/admin", headers);
    expect([headers, answer.status, answer.headers.location]).toEqual([headers, 401, undefined]);
    expect(answer.headers["www-authenticate"]).toBe("Bearer");
  }
});

test("returns to the tool's own origin, whatever the forwarded URI is", async () => {
  const pieces = [
    "/",
    "//",
    "\\",
    "@",
    ".",
    "..",
    ":",
    "?",
    "#",
    "%",
    "%2f",
    "\t",
    "é",
    "app.example.com",
    "https:",
  ];
  const uris = fc.array(fc.constantFrom(...pieces), { maxLength: 6 }).map((parts) => parts.join(""));
  await fc.assert(
    fc.asyncProperty(uris, async (uri) => {
      expect(new URL(returnUrlIn(await open({ "x-forwarded-uri": uri }))).origin).toBe(TOOL);
    }),
    { seed: 13, numRuns: 150 },
  );
  for (const uri of [undefined, `/${"a".repeat(9000)}`]) {
    expect(returnUrlIn(await open({ "x-forwarded-uri": uri }))).toBe(`${TOOL}/`);
  }
});

test("reads the role from the first raw segment, and from nowhere else", async () => {
  for (const [paths, forUser, forAdmin] of [
    [
      ["/gate", "/gate/-", "/gate/-/admin", "/gate/-/../admin", "/gate?role=admin", "/verify/admin"],
      200,
      200,
    ],
    [["/gate/admin", "/gate/admin/", "/gate/admin/../-", "/gate/admin/%2e%2e/-", "/gate/admin?/-"], 403, 200],
    [
      ["/gate/staff", "/gate/", "/gate//-", "/gate/%2D", "/gate/%61dmin", "/gate/admin,-", "/gate/../verify"],
      403,
      403,
    ],
  ]) {
    for (const path of paths) {
      const statusFor = async (who) => (await ask(path, { cookie: cookieOf(who) })).status;
      expect([path, await statusFor(user), await statusFor(admin)]).toEqual([path, forUser, forAdmin]);
    }
  }
});

test("names the user for a cookie or a token, with every method", async () => {
  for (const method of ["GET", "HEAD", "POST", "OPTIONS"]) {
    for (const headers of [
      { cookie: cookieOf(admin) },
      { authorization: `Bearer ${admin.token}`, cookie: cookieOf(user) },
    ]) {
      expect(await ask("/gate/admin", headers, server, method)).toMatchObject({
        status: 200,
        headers: { "x-user-id": admin.id, "x-user-roles": "admin" },
      });
    }
    expect((await ask("/gate", {}, server, method)).status).toBe(401);
  }
});

test("tells a user without the role, in their language, and names no user to the proxy", async () => {
  const headers = { ...NAVIGATION, cookie: cookieOf(user) };
  const page = await ask("/gate/admin", { ...headers, "accept-language": "ja" });
  expect(page).toMatchObject({ status: 403, body: expect.stringContaining("ロール") });
  expect(page.headers).not.toHaveProperty("x-user-id");
  expect(JSON.parse((await ask("/gate/admin", { cookie: cookieOf(user) })).body)).toMatchObject({
    errors: [{ extensions: { code: "FORBIDDEN" } }],
  });
});

test("takes the cookie from links and allowed origins only", async () => {
  const statusWith = async (headers) => (await ask("/gate", { cookie: cookieOf(user), ...headers })).status;
  expect(await statusWith({ "sec-fetch-site": "cross-site" })).toBe(200);
  for (const origin of [TOOL, APP, PUBLIC_URL]) expect(await statusWith({ origin })).toBe(200);
  expect(
    await statusWith({
      origin: TOOL,
      "x-forwarded-proto": "wss",
      "x-forwarded-host": "TOOL.example.com:443",
    }),
  ).toBe(200);
  // The last two are in RETURN_URLS, which allows no more than a redirect.
  for (const origin of [
    "null",
    "",
    "https://blog.example.com",
    `${TOOL}:8443`,
    "http://tool.example.com",
    "https://tool.example.org",
  ]) {
    expect([origin, await statusWith({ origin })]).toEqual([origin, 401]);
  }
});

test.each([
  ["COOKIE_DOMAIN", { "x-forwarded-host": "tool.example.org" }],
  ["COOKIE_DOMAIN", { "x-forwarded-host": "notexample.com" }],
  ["PUBLIC_URL is https", { "x-forwarded-proto": "http" }],
  ["RETURN_URLS", { "x-forwarded-host": "wiki.example.com" }],
  ["RETURN_URLS", { "x-forwarded-host": "tool.example.com:8443" }],
  ["X-Forwarded-Host", { "x-forwarded-host": undefined }],
  ["X-Forwarded-Host", { "x-forwarded-host": "tool.example.com/<b>" }],
  ["two different session cookies", { cookie: `${cookieOf(user)}; ${cookieOf(admin)}` }],
])("says “%s” where a redirect could only loop: %#", async (words, changes) => {
  const { status, headers, body } = await open({ ...changes, "kagiban-redirect": "401" });
  expect([status, headers.location, body]).toEqual([403, undefined, expect.stringContaining(words)]);
  expect(headers["content-type"]).toMatch(/^text\/html/);
});

test("with the pages off, says so, and still lets a session in", async () => {
  const withoutPages = await startServer({ PAGES: "false" });
  expect(await open({}, withoutPages)).toMatchObject({
    status: 403,
    body: expect.stringContaining("PAGES=true"),
  });
  const { token } = await withoutPages.signUp();
  expect((await open({ cookie: `__Host-kagiban=${token}` }, withoutPages)).status).toBe(200);
});

test("does not take an outage for a sign-out", async () => {
  vi.spyOn(Sessions.prototype, "renew").mockRejectedValue(new UnavailableError());
  const { status, headers, body } = await open({ cookie: cookieOf(user) });
  expect([status, headers.location, body]).toEqual([503, undefined, expect.stringContaining("<h1>")]);
  const toScript = await ask("/gate", { cookie: cookieOf(user) });
  expect([toScript.status, toScript.body]).toEqual([503, expect.stringContaining("SERVICE_UNAVAILABLE")]);
});

test.each(["/gate", "/verify"])(
  "%s gives back the other cookies, only to a proxy that asks",
  async (path) => {
    const asks = { "sec-kagiban-cookies": "others" };
    const cookie = `a=1; ${cookieOf(user)}`;
    for (const headers of [{ cookie }, { cookie: cookieOf(user), ...asks }, { cookie: "a=1", ...asks }]) {
      expect((await ask(path, headers)).headers).not.toHaveProperty("cookie");
    }
    const own = [
      "kagiban=x",
      "__Host-kagiban=x",
      "__Host-kagiban-device=x",
      "kagiban-device=",
      cookieOf(user),
    ];
    const others = ["a=1", "b=kagiban=2", "kagiban_x=3", "xkagiban=4", "kagiban", 'c="é, ="'];
    await fc.assert(
      fc.asyncProperty(fc.array(fc.constantFrom(...own, ...others)), async (jar) => {
        const { headers } = await ask(path, {
          cookie: jar.join("; "),
          authorization: `Bearer ${user.token}`,
          ...asks,
        });
        expect(headers.cookie).toBe(jar.filter((each) => others.includes(each)).join("; ") || undefined);
      }),
      { seed: 13, numRuns: 60 },
    );
  },
);

test("logs neither the client's path nor a cookie", async () => {
  await ask("/gate/admin/private-path?private-query", { ...NAVIGATION, "x-forwarded-uri": "/private-uri" });
  await ask("/gate/admin", { ...NAVIGATION, cookie: `${cookieOf(user)}; a=private-cookie` });
  const logs = JSON.stringify(server.logs);
  expect(logs).toContain('"/gate"');
  expect(logs).not.toMatch(new RegExp(`private-|${user.token}`));
});
