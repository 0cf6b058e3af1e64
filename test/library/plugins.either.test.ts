import { ApolloServerPluginCacheControl } from "@apollo/server/plugin/cacheControl";
import { GraphQLError } from "graphql";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { startKagiban } from "../../src/index.js";
import { connectApi } from "../support/api.js";
import { onCleanup } from "../support/cleanup.js";
import { startMailbox } from "../support/mailbox.js";
import { serveSamples } from "../support/samples.js";
import { testEnvironment } from "../support/server.js";

const lifecycle = [];
let calls = [];
/** What a test adds to the plugin's listener. */
let hooks = {};
beforeEach(() => {
  [calls, hooks] = [[], {}];
});

/** With a private field, which only the real `this` has. */
class Recorder {
  #name = "ours";
  async serverWillStart({ logger }) {
    lifecycle.push("start");
    logger.info("the plugin started");
    return {
      serverWillStop: async () => void lifecycle.push("stop"),
      renderLandingPage: async () => ({ html: this.#name }),
    };
  }
  async contextCreationDidFail() {
    calls.push(`${this.#name}: refused early`);
  }
  async requestDidStart({ request, contextValue, logger }) {
    calls.push(`${this.#name}: ${request.http.headers.get("x-team")} ${contextValue.team}`);
    logger.info("the plugin saw a request");
    return {
      didEncounterErrors: async ({ errors }) => void calls.push(errors[0].message),
      executionDidStart: async () => ({
        willResolveField: ({ info }) => void calls.push(info.fieldName),
      }),
      ...hooks,
    };
  }
}

const mailbox = await startMailbox();
const settings = await testEnvironment(mailbox);
const [logs, unexpected] = [[], []];
const log = (...parts) => logs.push(JSON.stringify(parts));
vi.spyOn(console, "log").mockReturnValue();
const kagiban = await startKagiban({
  settings,
  plugins: [new Recorder(), ApolloServerPluginCacheControl({ defaultMaxAge: 60 })],
  context: ({ headers }) => ({ team: headers.get("cookie") ?? "none" }),
  logger: { debug: log, info: log, warn: log, error: log },
  onError: (error) => void unexpected.push(error),
});
onCleanup(kagiban.stop);
const api = connectApi(new URL(kagiban.url).origin.replace("localhost", "127.0.0.1"), mailbox);
const user = await api.signUp();
const QUERY = "{ account { id } }";
const throwing = (error: unknown) => () => {
  throw error;
};

describe.each(["en", "ja"])("for a client that reads %s, a plugin", (language) => {
  const headers = { "accept-language": language, "x-team": "blue" };
  const ask = (query = QUERY, variables = {}) => api.send(query, variables, { token: user.token, headers });

  test("sees each operation and field, also of a document that has passed before", async () => {
    for (const _ of [1, 2]) expect((await ask()).data).toEqual({ account: { id: user.id } });
    expect(calls).toEqual([1, 2].flatMap(() => ["ours: blue none", "account", "id"]));
  });

  test("sets extensions and headers, but cannot let an answer be cached", async () => {
    hooks = {
      async willSendResponse({ response }) {
        response.body.singleResult.extensions = { cost: 3 };
        response.http.headers.set("x-cost", "3").set("content-length", "1");
      },
    };
    for (const _ of [1, 2]) {
      const { text, headers } = await ask();
      expect([JSON.parse(text).extensions, headers.get("x-cost"), headers.get("cache-control")]).toEqual([
        { cost: 3 },
        "3",
        "no-store",
      ]);
    }
  });

  test.each([
    [undefined, 400],
    [{ status: 429 }, 429],
  ])("refuses an operation, which then does not run: %j", async (http, expected) => {
    const refusal = new GraphQLError("Not today.", { extensions: { code: "OWN", left: 3, http } });
    hooks = { didResolveOperation: throwing(refusal) };
    const { status, error } = await ask("mutation { signout }");
    expect([status, error]).toEqual([
      expected,
      { message: "Not today.", extensions: { code: "OWN", left: 3 } },
    ]);
    expect(calls).not.toContain("signout");
  });

  test("sees Kagiban's errors, which the client gets in its own language", async () => {
    const { status, error } = await api.send(QUERY, {}, { headers });
    expect([status, error.message]).toEqual([
      200,
      expect.stringMatching(language === "ja" ? /^サインイン/ : /^You/),
    ]);
    expect(calls.at(-1)).toMatch(/^You are not signed in/);
  });

  test("does not lift the limits, or let variables be quoted", async () => {
    expect((await ask(`{ account { ${"id ".repeat(51)} } }`)).outcome).toBe("QUERY_TOO_COMPLEX");
    expect(calls).toEqual(["ours: refused early"]);
    const pages = [..."abcdefghi"].map(
      (alias) => `${alias}: users(first: $n) { nodes { id name email roles } }`,
    );
    const query = `query ($n: Int!) { ${pages.join(" ")} }`;
    expect((await ask(query, { n: 100 })).outcome).toBe("QUERY_TOO_COMPLEX");
    const { outcome, text } = await ask(query, { n: "a secret" });
    expect([outcome, text.includes("secret")]).toEqual(["BAD_USER_INPUT", false]);
    expect(calls).not.toContain("users");
  });
});

test.each([
  ["didResolveOperation", new Error("a secret")],
  ["didResolveOperation", new GraphQLError("a secret")],
  ["didResolveOperation", Object.assign(new Error("a secret"), { extensions: { code: "UPSTREAM" } })],
  ["didResolveSource", new GraphQLError("a secret", { extensions: { code: "OWN" } })],
  ["executionDidStart", new Error("a secret")],
  ["willSendResponse", new Error("a secret")],
])("what %s throws is hidden, and goes to onError: %#", async (hook, thrown) => {
  hooks = { [hook]: throwing(thrown) };
  const { status, outcome, text } = await api.send(QUERY, {}, user);
  expect([status, outcome, text.includes("secret")]).toEqual([500, "INTERNAL_SERVER_ERROR", false]);
  const reported = unexpected.pop();
  expect(reported.cause ?? reported).toBe(thrown);
});

test("a field's error is hidden, and chooses neither status nor headers", async () => {
  const http = { status: 502, headers: new Map([["x-upstream", "a secret"]]) };
  const willResolveField = throwing(new GraphQLError("a secret", { extensions: { http } }));
  hooks = { executionDidStart: async () => ({ willResolveField }) };
  const { status, outcome, text, headers } = await api.send(QUERY, {}, user);
  expect([status, outcome, calls.at(-1)]).toEqual([200, "INTERNAL_SERVER_ERROR", "a secret"]);
  expect(text + [...headers]).not.toContain("secret");
});

test("the program does not see its own cookies in a GET that a stranger's page could cause", async () => {
  for (const mode of ["cors", "no-cors"] as const) {
    await fetch(`${api.url}/graphql?query={__typename}`, { mode, headers: { cookie: "team=red" } });
  }
  expect(calls).toEqual(["ours: undefined team=red", "ours: undefined none"]);
});

test.each(["en", "ja"])("a plugin's landing page replaces Apollo Sandbox: %s", async (language) => {
  const response = await fetch(`${api.url}/graphql`, {
    headers: { accept: "text/html", "accept-language": language },
  });
  expect(await response.text()).toBe("ours");
});

test("a plugin writes to the log, and is started and stopped once", async () => {
  expect(logs.join()).toMatch(/the plugin started.*the plugin saw a request/);
  await kagiban.stop();
  expect(lifecycle).toEqual(["start", "stop"]);
});

test("a plugin that cannot start stops the start, and is told once", async () => {
  const startupDidFail = vi.fn();
  const plugins = [{ serverWillStart: throwing(new Error("no licence")), startupDidFail }];
  await expect(startKagiban({ settings, plugins })).rejects.toThrow("no licence");
  expect(startupDidFail).toHaveBeenCalledOnce();
});

test.each([[{}], [[ApolloServerPluginCacheControl]]])(
  "plugins must be a list of objects: %#",
  async (plugins) => {
    await expect(startKagiban({ settings, plugins })).rejects.toThrow("must be an array of objects");
  },
);

test("the guide's plugin turns away an old app, and times each operation", async () => {
  const app = await serveSamples(["plugins.ts"]);
  const ask = (version: string) => app.send("{ __typename }", {}, { headers: { "app-version": version } });
  expect(await ask("1")).toMatchObject({ status: 400, outcome: "APP_TOO_OLD" });
  const { outcome, headers } = await ask("2");
  expect([outcome, headers.get("server-timing")]).toEqual(["OK", expect.stringMatching(/^graphql;dur=\d/)]);
});
