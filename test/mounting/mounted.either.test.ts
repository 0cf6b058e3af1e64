import { once } from "node:events";
import express from "express";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { parseBasePath, readOptions } from "../../src/app/read-options.js";
import { UnavailableError } from "../../src/base/errors/api-errors.js";
import { Users } from "../../src/core/accounts/users.js";
import { Sessions } from "../../src/core/sessions/sessions.js";
import { createKagiban } from "../../src/index.js";
import type { Database } from "../../src/platform/storage/database/tables.js";
import { createNodeHandler } from "../../src/server/http/node-handler.js";
import { hasChromium, visit } from "../pages/support.js";
import { connectApi, PASSWORD } from "../support/api.js";
import { launchBrowser } from "../support/browser.js";
import { onCleanup } from "../support/cleanup.js";
import { holdNext } from "../support/flows.js";
import { startIdentityProvider } from "../support/identity-provider.js";
import { newJar } from "../support/jar.js";
import { startMailbox } from "../support/mailbox.js";
import { testEnvironment } from "../support/server.js";

function newLogger() {
  const lines = [];
  const method = (level: string) => [level, (fields, message) => lines.push({ level, message, ...fields })];
  return { lines, ...Object.fromEntries(["debug", "info", "warn", "error"].map(method)) };
}

const app = express();
const listener = app.listen(0, "127.0.0.1");
await once(listener, "listening");
onCleanup(() => void listener.close().closeAllConnections());
const origin = `http://localhost:${listener.address().port}`;

const [corp, mailbox, logger] = [
  await startIdentityProvider("corp", { TRUST_EMAIL: "true" }),
  await startMailbox(),
  newLogger(),
];
let database: Database;
const {
  handler,
  fetch: answer,
  viewerOf,
  stop,
} = await createKagiban({
  basePath: "api/auth/",
  settings: await testEnvironment(mailbox, {
    ...corp.settings,
    PUBLIC_URL: origin,
    SECOND_FACTOR_FOR: "staff",
    SIGNIN_METHODS: "password,code",
  }),
  logger,
  resolvers(given) {
    database = given;
    return [];
  },
});
onCleanup(stop);

// Which parser runs first is each request's choice.
const PARSERS = {
  json: express.json({ limit: "1mb" }),
  raw: express.raw({ type: "*/*" }),
  text: express.text({ type: "*/*" }),
  drain: (request, _, next) => request.resume().on("end", next),
};
app.use(express.urlencoded(), (request, response, next) => {
  response.cookie("theme", "dark");
  PARSERS[request.headers["x-parser"] ?? "json"](request, response, next);
});
app.use("/api", express.Router().use("/auth", handler));
app.get("/me", async (request, response) => response.json({ id: (await viewerOf(request))?.id }));

const base = `http://127.0.0.1:${listener.address().port}/api/auth`;
const api = connectApi(base, mailbox);
const bearer = ({ token }) => ({ headers: { authorization: `Bearer ${token}` } });
const QUERY = JSON.stringify({ query: "{ __typename }" });
const post = (body, type = "application/json") => ({
  method: "POST",
  headers: { "content-type": type },
  body,
});

describe("behind a framework's middleware", () => {
  test.each(["json", "raw", "text"])(
    "a body that express.%s() has read is used, and every cookie is set",
    async (parser) => {
      const { email } = await api.signUp({ familyName: "𠮷田" }, { headers: { "x-parser": parser } });
      const jar = newJar(api);
      await jar.signin(email, undefined, { "x-parser": parser });
      expect([...jar.cookies.keys()]).toEqual(["theme", "kagiban", "kagiban-device"]);
      expect((await jar.call("account")).result.familyName).toBe("𠮷田");
    },
  );

  test("a form is still no GraphQL request, and our limit on the body holds", async () => {
    const form = post("query=mutation{signout}", "application/x-www-form-urlencoded");
    const bodies = [
      form,
      post(JSON.stringify({ query: `{ __typename }${" ".repeat(110_000)}` })),
      // Too deep for Node 20 to measure. Node 26 can, and it is then refused as a batch.
      post(`${"[".repeat(40_000)}${"]".repeat(40_000)}`),
      post(""),
    ];
    expect(
      await Promise.all(bodies.map(async (body) => (await fetch(`${base}/graphql`, body)).status)),
    ).toEqual([415, 413, expect.toBeOneOf([400, 413]), 400]);
  });

  test("a provider's form that express.urlencoded() has read is used", async () => {
    const { challengeId, url } = (
      await api.call("beginProviderSignin", { input: { provider: "corp", returnTo: "/" } })
    ).result;
    const { searchParams } = await corp.signIn(url, corp.addPerson());
    const { headers } = await fetch(`${base}/providers/corp/callback`, {
      method: "POST",
      body: searchParams,
      redirect: "manual",
    });
    const confirmCode = new URL(headers.get("location")).searchParams.get("kagiban_code");
    expect((await api.call("signinWithProvider", { input: { challengeId, confirmCode } })).outcome).toBe(
      "OK",
    );
  });

  test("a body that was read and not kept gives an error that says so", async () => {
    const { status, error } = await api.send("{ __typename }", {}, { headers: { "x-parser": "drain" } });
    expect([status, error.message]).toEqual([500, expect.stringContaining("Mount Kagiban before")]);
  });
});

test("a framework's own request object is refused, with what to pass instead", async () => {
  expect(() => handler({ raw: {} }, { raw: {} })).toThrow("pass request.raw and reply.raw");
  await expect(answer({ raw: {} }, { remoteAddress: "::1" })).rejects.toThrow("pass c.req.raw");
  await expect(viewerOf({ raw: {} })).rejects.toThrow("pass c.req.raw");
});

test.each([
  ["/auth", "/auth", 0],
  ["/api/auth", "/api", 0],
  ["/auth", "/api/auth", 1],
  ["", "/auth", 1],
])("with the basePath '%s', a mount at %s gives %i warnings", (basePath, baseUrl, count) => {
  const warn = vi.fn();
  const mounted = createNodeHandler({ serves: () => false }, { PUBLIC_URL: origin, basePath }, { warn });
  for (const _ of [1, 2]) mounted({ baseUrl, socket: {} }, { writeHead() {} }, () => {});
  expect(warn).toHaveBeenCalledTimes(count);
});

describe("fetch", () => {
  const request = () => new Request(`${base}/graphql`, post(QUERY));

  test.each([undefined, {}, { remoteAddress: null }, { remoteAddress: "unknown" }, { params: {} }])(
    "refuses to guess the network address from %j",
    async (connection) => {
      await expect(answer(request(), connection)).rejects.toThrow(/needs the client's IP address/);
    },
  );

  test("believes X-Forwarded-For only from a trusted proxy", async () => {
    const networks = [];
    for (const remoteAddress of ["203.0.113.5", "::ffff:127.0.0.1"]) {
      await answer(new Request(`${base}/verify`, { headers: { "x-forwarded-for": "198.51.100.7" } }), {
        remoteAddress,
      });
      networks.push(logger.lines.at(-1).client);
    }
    expect(networks).toEqual(["203.0.113.5", "198.51.100.7"]);
  });

  test("says where the API is, and that a body was read already", async () => {
    const used = request();
    await used.text();
    const texts = [new Request(`${base}/nothing`), new Request(`${origin}/graphql`), used].map(async (each) =>
      (await answer(each, { remoteAddress: "::1" })).text(),
    );
    expect(await Promise.all(texts)).toEqual(
      [/is at \/api\/auth\/graphql/, /is at \/api\/auth\/graphql/, /has read/].map((text) =>
        expect.stringMatching(text),
      ),
    );
  });
});

describe("viewerOf", () => {
  test("tells a developer why a cookie from another origin does not count", async () => {
    const headers = { cookie: `kagiban=${(await api.signUp()).token}`, origin: "http://localhost:5173" };
    expect([await viewerOf({ headers }), logger.lines.at(-1).message]).toEqual([
      null,
      expect.stringContaining("CORS_ORIGINS=http://localhost:5173"),
    ]);
  });

  test("gives null for a disabled user, and for a session that lacks its second factor", async () => {
    const user = await api.signUp();
    const idAfter = async (values) => {
      await database.updateTable("users").set(values).where("id", "=", user.id).execute();
      return (await viewerOf(new Request(origin, bearer(user))))?.id ?? null;
    };
    expect([
      await idAfter({ disabled: true }),
      await idAfter({ disabled: false }),
      await idAfter({ roles: ["staff"] }),
    ]).toEqual([null, user.id, null]);
  });

  test.each([
    [Sessions.prototype, "renew"],
    [Users.prototype, "load"],
  ])("rejects while a store is down, and Express answers 503 (%#)", async (owner, method) => {
    const user = await api.signUp();
    vi.spyOn(owner, method).mockRejectedValue(new UnavailableError("database", new Error("a secret")));
    const error = await viewerOf(bearer(user)).catch((thrown) => thrown);
    expect([error.code, error.cause]).toEqual(["SERVICE_UNAVAILABLE", undefined]);
    expect((await fetch(`${origin}/me`, bearer(user))).status).toBe(503);
  });
});

test("the link in a mail has the prefix", async () => {
  const { email } = await api.signUp();
  await api.call("requestSigninCode", { email });
  expect((await mailbox.next(email, /sign-in code/)).text).toContain(
    `${origin}/api/auth/account/signin/code#`,
  );
});

test.skipIf(!hasChromium)(
  "in a browser, the pages sign in with a provider, and lead back to the program's route",
  async () => {
    const person = await visit(await launchBrowser(), `${origin}/api/auth`, "/account/signin?return_to=/me", {
      expected: new RegExp(`^${corp.issuer}/|404`),
    });
    await person.press("Continue with Corp");
    await corp.signInOn(person.page, corp.addPerson());
    await person.page.waitForURL(`${origin}/me`);
    expect(await person.page.textContent("body")).toMatch(/"id":"[\w-]{36}"/);
    await person.page.goto(`${origin}/api/auth/account/sessions`);
    await person.press(person.kit.signOut);
    await person.page.waitForURL(`${origin}/api/auth/account/signin*`);
  },
);

describe("options", () => {
  const warningsOf = (options) => {
    const own = newLogger();
    readOptions({ ...options, logger: own }, (environment) => ({ environment, warnings: [] }));
    return own.lines.map(({ level, message }) => `${level} ${message}`);
  };

  test.each([
    [{ resolver: () => [] }, /^warn .* no option named resolver, .* resolvers,/],
    [{ PORT: 3000 }, /^warn .* no option named PORT, .* `settings`/],
    [{ basePath: "/auth", settings: { PUBLIC_URL: "https://example.com/auth/" } }, /^warn .* \/auth twice/],
  ])("a mistake is warned of (%#)", (options, warning) => {
    expect([warningsOf({}), warningsOf(options)]).toEqual([[], [expect.stringMatching(warning)]]);
  });

  test.each([
    { resolvers: [] },
    { context: {} },
    { basePath: "https://example.com/auth" },
    { basePath: "/a/../b" },
    { basePath: "//a" },
    { logger: { info() {} } },
  ])("%j stops the start, and names the option", (options) => {
    expect(() => readOptions(options)).toThrow(`The option ${Object.keys(options)[0]} must`);
  });

  test("a basePath that is taken means the same to a URL parser", () => {
    const paths = fc.array(fc.constantFrom("/", "/", "a", "B", ".", "..", "%2e", "?", "#", "\\", " ", "-"), {
      maxLength: 6,
    });
    const property = fc.property(paths, (parts) => {
      let path: string;
      try {
        path = parseBasePath(parts.join(""));
      } catch (error) {
        return error.message.includes("basePath must be");
      }
      return new URL(`${path}/graphql`, origin).href === `${origin}${path}/graphql`;
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});

test("stop finishes the requests in flight, and refuses later ones", async () => {
  const own = await createKagiban({ settings: await testEnvironment(mailbox), logger: newLogger() });
  onCleanup(own.stop);
  const query = `mutation { signin(input: { email: "a@example.com", password: "${PASSWORD}" }) { expiresAt } }`;
  const send = () =>
    own.fetch(new Request(`${origin}/graphql`, post(JSON.stringify({ query }))), { remoteAddress: "::1" });
  const gate = holdNext(Users.prototype, "findStored");
  const inFlight = send();
  await gate.reached;
  const stopping = own.stop();
  expect((await send()).status).toBe(503);
  await expect(own.viewerOf({ headers: {} })).rejects.toMatchObject({ status: 503 });
  gate.release();
  expect(await (await inFlight).text()).toContain("INVALID_CREDENTIALS");
  await stopping;
});
