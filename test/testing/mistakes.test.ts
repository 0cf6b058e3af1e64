// What a program in plain JavaScript can get wrong. Each mistake is named, and none lets anyone in.

import { beforeEach, expect, test, vi } from "vitest";
import { RESOLVER_CLASSES } from "../../src/app/features.js";
import { createSchema } from "../../src/server/graphql/schema.js";
import { startTestServer } from "../../src/testing/index.js";
import { connectApi } from "../support/api.js";
import { onCleanup } from "../support/cleanup.js";

let template = () => undefined;
const warnings = [];
vi.spyOn(console, "warn").mockImplementation((message) => warnings.push(message));
const server = await startTestServer({
  beforeSignUp() {},
  beforeSignup: ({ firstName }) => firstName !== "Mallory",
  mails: { signupCode: () => template() },
});
onCleanup(server.stop);
const api = connectApi(new URL(server.url).origin.replace("localhost", "127.0.0.1"));

beforeEach(() => {
  template = () => undefined;
});

test("the test server prints the warning on an unknown option", () => {
  expect(warnings).toEqual([expect.stringContaining("no option named beforeSignUp")]);
});

test("a beforeSignup that returns false refuses", async () => {
  expect([(await api.register({ firstName: "Mallory" })).outcome, (await api.register()).outcome]).toEqual([
    "FORBIDDEN",
    "OK",
  ]);
});

test.each([
  () => ({ subject: "Hello", html: "<p>" }),
  () => ({ subject: "Hello", paragraphs: [null] }),
  () => "Hello",
  async () => ({ subject: "Hello", paragraphs: [] }),
  () => Promise.reject(new Error("late")),
])("a template of the wrong shape fails the request, and queues nothing (%#)", async (wrong) => {
  const printed = vi.spyOn(console, "error").mockReturnValue();
  const email = "shape@example.com";
  template = wrong;
  expect([(await api.register({ email })).outcome, await server.mails(email)]).toEqual([
    "INTERNAL_SERVER_ERROR",
    [],
  ]);
  expect(printed.mock.calls[0][0].message).toContain("The mail template signupCode must");
});

test.each([
  [{ role: "admin" }, "takes no role"],
  [{ roles: "admin" }, "as an array"],
])("createUser refuses %j", async (wanted, message) => {
  await expect(server.createUser(wanted)).rejects.toThrow(message);
});

test("a logger that is a function, or resolvers that are async, stop the start", async () => {
  await expect(startTestServer({ logger: console.log })).rejects.toThrow("must have the methods");
  expect(() => createSchema(RESOLVER_CLASSES, [], Promise.resolve([]))).toThrow("cannot be async");
});
