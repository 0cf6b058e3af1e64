// Runs the recipes of docs/guides/mounting.md in the real frameworks. All but the last import "auth.ts".

import { resolve } from "node:path";
import { decodeJwt } from "jose";
import { describe, expect, test } from "vitest";
import { newClient, PASSWORD } from "../support/api.js";
import { startIdentityProvider } from "../support/identity-provider.js";
import { newJar } from "../support/jar.js";
import { launchNode, samplePath } from "../support/samples.js";
import { PUBLIC_URL } from "../support/server.js";

const corp = await startIdentityProvider("corp", { TRUST_EMAIL: "true" });
const apps = ["express-app.ts", "fastify-app.ts", "hono-app.ts"];
const program = await launchNode(
  [resolve("test/mounting/serve-recipes.mjs"), ...apps.map(samplePath)],
  corp.settings,
);
const [, ...ports] = await program.printed(/ports (\d+) (\d+) (\d+)\./);

describe.each(apps.map((name, index) => [name, `http://127.0.0.1:${ports[index]}`]))("%s", (_, origin) => {
  const api = program.connect(`${origin}/auth`);
  const me = async (headers) => {
    const response = await fetch(`${origin}/me`, { headers });
    return response.ok ? (await response.json()).email : response.status;
  };

  test("signs up, in and out, and the program's own route knows who is there", async () => {
    const { email, token } = await api.signUp();
    expect(decodeJwt(token).iss).toBe(PUBLIC_URL);
    expect([await me({ authorization: `Bearer ${token}` }), await me({})]).toEqual([email, 401]);

    const jar = newJar(api);
    expect((await jar.signin(email)).set).toHaveLength(2);
    const { cookie } = jar.options().headers;
    const from = (page: string) => me({ cookie, origin: page });
    expect([await me({ cookie }), await from(PUBLIC_URL), await from("https://evil.example")]).toEqual([
      email,
      email,
      401,
    ]);
    await jar.call("signout");
    expect(await me({ cookie })).toBe(401);
  });

  test("knows the client's network", async () => {
    const client = newClient();
    const user = await api.signUp({}, { client });
    expect((await api.call("sessions", {}, user)).result[0].ipAddress).toBe(client);
  });

  test("serves the pages, their files and the other routes under the prefix, and nothing beside it", async () => {
    const get = (path: string, options = {}) => fetch(origin + path, { redirect: "manual", ...options });
    expect((await get("/auth")).headers.get("location")).toBe("/auth/account");
    const [, script] = /<script type="module" src="(.*?)"/.exec(
      await (await get("/auth/account/signin")).text(),
    );
    expect(script).toMatch(/^\/auth\/account\/assets\//);
    expect(await (await get(script)).text()).toContain("import");
    const paths = [
      "/auth/admin",
      "/auth/.well-known/jwks.json",
      "/auth/verify",
      "/auth/nothing",
      "/graphql",
      "/authx/healthz",
    ];
    expect(await Promise.all(paths.map(async (path) => (await get(path)).status))).toEqual([
      200, 200, 401, 404, 404, 404,
    ]);
    expect([
      (await get("/auth/account", { method: "HEAD" })).status,
      (await get("/auth/graphql", { method: "OPTIONS" })).status,
    ]).toEqual([200, 204]);
  });

  test.each(["GET", "POST"])("takes a provider's callback by %s", async (method) => {
    const input = { provider: "corp", returnTo: "/me" };
    const { challengeId, url } = (await api.call("beginProviderSignin", { input })).result;
    const { pathname, search, searchParams } = await corp.signIn(url, corp.addPerson());
    expect(pathname).toBe("/auth/providers/corp/callback");
    const { headers } = await fetch(origin + pathname + (method === "GET" ? search : ""), {
      redirect: "manual",
      ...(method === "POST" && { method, body: searchParams }),
    });
    const confirmCode = new URL(headers.get("location")).searchParams.get("kagiban_code");
    expect((await api.call("signinWithProvider", { input: { challengeId, confirmCode } })).outcome).toBe(
      "OK",
    );
  });

  test("refuses a broken or a large body itself, without quoting it", async () => {
    const post = (body: string) =>
      fetch(`${origin}/auth/graphql`, {
        method: "POST",
        headers: { "content-type": "application/json" },
        body,
      });
    const [broken, large] = [await post(`{"password": ${PASSWORD}`), await post(`"${"a".repeat(110_000)}"`)];
    expect([broken.status, large.status]).toEqual([400, 413]);
    expect((await broken.text()) + program.output).not.toContain("plum");
  });
});

test("the route for Next.js starts at its first request, and takes the network from the last proxy", async () => {
  const next = await launchNode(
    [resolve("test/mounting/serve-route.mjs"), samplePath("app/auth/[[...path]]/route.ts")],
    {},
  );
  const api = next.connect(`http://127.0.0.1:${(await next.printed(/port (\d+)\./))[1]}/auth`);
  expect(next.output).not.toContain("ready");
  const options = { client: "198.51.100.7, 203.0.113.9" };
  const [user] = await Promise.all([api.signUp({}, options), api.signUp({}, options)]);
  expect((await api.call("sessions", {}, user)).result[0].ipAddress).toBe("203.0.113.9");
  expect(next.output.match(/"msg":"ready"/g)).toHaveLength(1);
});
