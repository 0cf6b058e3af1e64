import { GraphQLError } from "graphql";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { readOptions } from "../../src/app/read-options.js";
import { UnavailableError } from "../../src/base/errors/api-errors.js";
import { toReadable } from "../../src/base/logging/readable.js";
import { Users } from "../../src/core/accounts/users.js";
import { startKagiban } from "../../src/index.js";
import { connectApi, PASSWORD, times } from "../support/api.js";
import { onCleanup } from "../support/cleanup.js";
import { startMailbox } from "../support/mailbox.js";
import { serveSamples } from "../support/samples.js";
import { testEnvironment } from "../support/server.js";

test("the guide's sample gets its header, and its error is reported and logged but not answered", async () => {
  const app = await serveSamples(["billing.ts"]);
  expect((await app.send("{ invoicePrefix }", {}, { headers: { "x-shop": "tokyo" } })).data).toEqual({
    invoicePrefix: "tokyo-",
  });
  const { outcome, text, headers } = await app.send("{ invoicePrefix }");
  expect([outcome, text]).toEqual(["INTERNAL_SERVER_ERROR", expect.not.stringContaining("stripe")]);
  await app.process.printed(
    new RegExp(`request ${headers.get("x-request-id")} failed: Error: stripe key is missing`),
  );
  await app.process.printed(/"thrown":"Error: stripe key is missing\\n +at BillingResolver/);
});

const [lines, reported] = [[], []];
let [contextOf, afterReport, afterLine] = [];
const write = (fields, message) => {
  lines.push({ message, ...fields });
  return afterLine();
};
const logger = { debug: write, info: write, warn: write, error: write };
function reset() {
  [contextOf, afterReport, afterLine] = [() => ({}), () => {}, () => {}];
  lines.length = 0;
  reported.length = 0;
}
reset();
beforeEach(reset);

const mailbox = await startMailbox();
vi.spyOn(console, "log").mockReturnValue();
const kagiban = await startKagiban({
  settings: await testEnvironment(mailbox),
  basePath: "/auth",
  logger,
  context: (request) => contextOf(request),
  onError(error, details) {
    reported.push({ error, ...details });
    return afterReport();
  },
  mails: { passwordChanged: () => fail() },
});
onCleanup(kagiban.stop);
const api = connectApi(kagiban.url.replace("localhost", "127.0.0.1").replace("/graphql", ""), mailbox);
const user = await api.signUp();

function fail(): never {
  throw new Error("a secret of the program");
}

describe("context", () => {
  // A document's first request goes through Apollo's HTTP layer, and later ones go round it.
  let documents = 0;
  async function sendTwice() {
    const query = `query Q${documents++} { account { id } }`;
    return [await api.send(query, {}, user), await api.send(query, {}, user)];
  }

  test.each([
    [
      () => Promise.reject(new GraphQLError("No such shop.", { extensions: { code: "NO_SHOP" } })),
      400,
      "NO_SHOP",
      0,
    ],
    [fail, 500, "INTERNAL_SERVER_ERROR", 2],
    [() => Promise.reject("a secret text"), 500, "INTERNAL_SERVER_ERROR", 2],
    [() => ({ viewer: { id: "someone else" } }), 500, "INTERNAL_SERVER_ERROR", 2],
  ])("that fails runs no operation (%#)", async (context, status, outcome, reports) => {
    contextOf = context;
    const answers = await sendTwice();
    expect(answers).toMatchObject(
      times(2, () => ({ status, outcome, data: undefined, text: expect.not.stringContaining("secret") })),
    );
    expect(reported).toHaveLength(reports);
  });

  test("that takes one of our names is told which", async () => {
    contextOf = () => ({ caller: 1 });
    await api.account(user.token);
    expect(lines.at(-1).error.reason).toContain("returned caller");
  });

  test("may be one object for all requests, or nothing, and is never given a viewer", async () => {
    for (const shared of [{}, Object.freeze({ a: 1 }), undefined]) {
      contextOf = () => shared;
      expect([(await api.account(user.token)).outcome, (await api.account()).outcome]).toEqual([
        "OK",
        "UNAUTHENTICATED",
      ]);
      expect(shared?.viewer).toBeUndefined();
    }
  });
});

describe("onError", () => {
  test("gets up to ten errors of one request, with its id", async () => {
    vi.spyOn(Users.prototype, "findStored").mockImplementation(async () => fail());
    const fields = times(12, (index) => `a${index}: userByEmail(email: "a@example.com") { id }`);
    vi.spyOn(Users.prototype, "load").mockResolvedValue({
      user: { ...user, roles: ["admin"] },
      sessionsFromMs: 0,
    });
    const { headers } = await api.send(`query Many { ${fields.join(" ")} }`, {}, user);
    expect(reported).toEqual(
      times(10, () => ({
        error: expect.any(Error),
        requestId: headers.get("x-request-id"),
        operation: "Many",
      })),
    );
  });

  test("gets a mail template's error, which fails no request", async () => {
    const input = { currentPassword: PASSWORD, newPassword: PASSWORD };
    expect((await api.call("changePassword", { input }, await api.signUp())).outcome).toBe("OK");
    expect(reported).toMatchObject([{ error: { message: "a secret of the program" } }]);
  });

  test("gets neither refusals nor outages", async () => {
    await api.signin(user.email, "a wrong password");
    vi.spyOn(Users.prototype, "load").mockRejectedValue(new UnavailableError("database"));
    expect([(await api.account(user.token)).outcome, reported]).toEqual(["SERVICE_UNAVAILABLE", []]);
  });

  test.each([fail, async () => fail()])(
    "that fails itself, as does the logger, harms nothing (%#)",
    async (failing) => {
      [contextOf, afterReport, afterLine] = [fail, failing, failing];
      expect((await api.account(user.token)).status).toBe(500);
      await expect.poll(() => lines.map(({ message }) => message)).toContain("onError has failed");
    },
  );
});

describe("an error's message", () => {
  function logged(error: Error, environment = {}) {
    const { output } = readOptions({ logger }, () => ({ environment, warnings: [] }));
    output.logger.error({ error }, "request");
    return lines.at(-1);
  }

  test("is logged in development if the program threw it, and not if Kagiban did", () => {
    const ours = (() => {
      try {
        toReadable("a secret that is no JSON");
      } catch (error) {
        return error;
      }
    })();
    expect(ours.message).toContain("a secret");
    expect([logged(new Error("mine")).thrown, JSON.stringify(logged(ours))]).toEqual([
      expect.stringContaining("Error: mine"),
      expect.not.stringContaining("a secret"),
    ]);
  });

  test("is never logged in production", async () => {
    const stores = { DATABASE_URL: "postgres://127.0.0.1/none", REDIS_URL: "redis://127.0.0.1" };
    const line = logged(
      new Error("mine"),
      await testEnvironment(mailbox, { ...stores, NODE_ENV: "production" }),
    );
    expect([line.error.type, JSON.stringify(line)]).toEqual(["Error", expect.not.stringContaining("mine")]);
  });

  test("is shown at a terminal with its stack, and cannot drive the terminal", () => {
    const line = JSON.stringify({
      time: new Date(),
      level: "error",
      msg: "failed",
      thrown: "Error: \u001b[2J\n    at a",
    });
    expect(toReadable(line)).toMatch(/ failed\nError: {2}\[2J\n {4}at a\n$/);
  });
});
