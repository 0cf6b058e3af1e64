import { createHash } from "node:crypto";
import { beforeEach, expect, test } from "vitest";
import { checkBreaches } from "../../src/cli/doctor/check-breaches.js";
import { isBreached } from "../../src/platform/passwords/range-service.js";
import { newClient, PASSWORD } from "../support/api.js";
import { beginReset, NEW_PASSWORD } from "../support/flows.js";
import { listenOnLoopback } from "../support/identity-provider.js";
import { startServer } from "../support/server.js";

const BREACHED = "ガラスの仮面 1976";
const sha1 = (text: string) => createHash("sha1").update(text).digest("hex").toUpperCase();
/** Padding has the count 0. */
const COUNTS = { [sha1(BREACHED)]: 3, [sha1("password")]: 9, [sha1(PASSWORD)]: 0 };

function answerRange(request, response) {
  const known = Object.entries(COUNTS).filter(([hash]) => request.url.endsWith(`/range/${hash.slice(0, 5)}`));
  response.end(
    [`${"0".repeat(35)}:9`, ...known.map(([hash, count]) => `${hash.slice(5)}:${count}`)].join("\r\n"),
  );
}

const requests = [];
let answer = answerRange;
const { origin } = await listenOnLoopback((request, response) => {
  requests.push(request);
  answer(request, response);
});
const server = await startServer({ PWNED_PASSWORDS_URL: origin, SIGNIN_METHODS: "password,code" });

beforeEach(() => {
  answer = answerRange;
  requests.length = 0;
});

test("the service is told five digits of the hash, and is asked for padding", async () => {
  const { email } = await server.signUp();
  await server.signin(email);
  expect(requests.map(({ url, headers }) => [url, headers["add-padding"]])).toEqual([
    [`/range/${sha1(PASSWORD).slice(0, 5)}`, "true"],
  ]);
});

test("a breached password is refused wherever one is set, composed or not, and nothing is lost", async () => {
  const [user, bare] = [await server.signUp(), await server.signUp({ password: null })];
  const [reset, newPassword] = [await beginReset(server, user.email), BREACHED.normalize("NFD")];
  const answers = [
    await server.register({ password: BREACHED }),
    await server.call("changePassword", { input: { currentPassword: PASSWORD, newPassword } }, user),
    await server.call("setPassword", { newPassword }, bare),
    await server.call("resetPassword", { input: { ...reset, newPassword } }),
  ];
  expect(answers.flatMap(({ faults }) => faults)).toEqual(
    ["password", "newPassword", "newPassword", "newPassword"].map((field) => `${field}:PASSWORD_COMMON`),
  );
  expect(answers[0].error.message).toContain("data breach");
  expect(
    (await server.call("resetPassword", { input: { ...reset, newPassword: NEW_PASSWORD } })).outcome,
  ).toBe("OK");
});

test("one network can try only so many breached passwords", async () => {
  const options = { client: newClient() };
  const outcomes = [];
  while (outcomes.length < 101)
    outcomes.push((await server.register({ password: BREACHED }, options)).outcome);
  expect([outcomes.indexOf("RATE_LIMITED"), requests.length]).toEqual([100, 100]);
});

test.each([
  ["is down", (request) => request.socket.destroy()],
  ["hangs", () => {}],
  ["fails", (_, response) => response.writeHead(503).end()],
  ["answers nonsense", (_, response) => response.end("<html>")],
  ["answers too much", (_, response) => response.end("0".repeat(2 ** 21))],
  ["redirects", (_, response) => response.writeHead(302, { location: "/elsewhere" }).end()],
])("when the service %s, the offline list decides", async (_, misbehave) => {
  answer = misbehave;
  server.logs.length = 0;
  expect((await server.register({ password: BREACHED })).outcome).toBe("OK");
  expect((await server.register({ password: "password" })).faults).toEqual(["password:PASSWORD_COMMON"]);
  expect([
    requests.length,
    server.logs.filter(({ msg }) => msg.includes("PWNED_PASSWORDS_URL")).length,
  ]).toEqual([1, 1]);
  expect(JSON.stringify(server.logs)).not.toContain(`/${sha1(BREACHED).slice(0, 5)}`);
});

test.each(["/", "/range", "/range/", "/mirror/", "/mirror/range/"])("the URL may end in %s", async (path) => {
  expect(await isBreached(origin + path, BREACHED)).toBe(true);
  expect(requests[0].url).toMatch(/^(\/mirror)?\/range\/\w{5}$/);
});

test("doctor says whether the service works", async () => {
  const verdicts = [];
  for (answer of [
    answerRange,
    (_, response) => response.end(`${"0".repeat(35)}:1`),
    (_, response) => response.writeHead(404).end(),
  ]) {
    verdicts.push(
      ...(await checkBreaches({ PWNED_PASSWORDS_URL: origin })).map(
        ({ verdict, text }) => `${verdict} ${text}`,
      ),
    );
  }
  expect(verdicts).toEqual(
    [/^ok/, /^warn .* does not know/, /^warn .* 404/].map((text) => expect.stringMatching(text)),
  );
});
