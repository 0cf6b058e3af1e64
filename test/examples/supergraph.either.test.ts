import { once } from "node:events";
import { request } from "node:http";
import { resolve } from "node:path";
import { json } from "node:stream/consumers";
import { expect, test } from "vitest";
import { connectApi, newEmail, PASSWORD, times } from "../support/api.js";
import { newJar } from "../support/jar.js";
import { launchNode } from "../support/samples.js";
import { PUBLIC_URL } from "../support/server.js";

const example = await launchNode([resolve("examples/supergraph/dist/main.js")], {
  GATEWAY_PORT: "0",
  // The example must set this itself.
  TRUSTED_PROXIES: "",
  SIGNIN_FAILURES_PER_CLIENT_PER_HOUR: "2",
  MAX_SESSIONS_PER_USER: "5",
});
const [, port] = await example.printed(/supergraph is ready at http:\/\/localhost:(\d+)/);
const gateway = connectApi(`http://127.0.0.1:${port}`, example.mailbox);

const PLACE_ORDER = 'mutation { placeOrder(item: "tea") { item buyer { name } } }';
const MY_ORDERS = "{ myOrders { item buyer { id name email } } }";

/** From another IP address of the loopback interface. */
async function sendFrom(localAddress: string, query: string, headers = {}) {
  const options = { host: "127.0.0.1", port, localAddress, method: "POST", path: "/graphql", agent: false };
  const sent = request({ ...options, headers: { "content-type": "application/json", ...headers } });
  const [response] = await once(sent.end(JSON.stringify({ query })), "response");
  return json(response);
}

const signinOf = (email: string) =>
  `mutation { signin(input: { email: "${email}", password: "${PASSWORD}" }) { accessToken } }`;

test("a user signs in, sees an order joined to its buyer, and signs out of both subgraphs", async () => {
  const [{ id, email }, other] = [await gateway.signUp(), await gateway.signUp()];
  const session = { token: await gateway.newToken(email) };
  expect((await gateway.send(PLACE_ORDER, {}, session)).data).toEqual({
    placeOrder: { item: "tea", buyer: { name: "山田 太郎" } },
  });
  expect((await gateway.send(MY_ORDERS, {}, session)).data).toEqual({
    myOrders: [{ item: "tea", buyer: { id, name: "山田 太郎", email } }],
  });
  const posing = { ...other, headers: { "x-user-id": id } };
  expect((await gateway.send(MY_ORDERS, {}, posing)).data).toEqual({ myOrders: [] });

  expect((await gateway.signout(session.token)).data).toEqual({ signout: true });
  for (const document of [MY_ORDERS, "{ account { id } }"])
    expect((await gateway.send(document, {}, session)).outcome).toBe("UNAUTHENTICATED");
});

test("cookies pass both ways, and count only for our own pages", async () => {
  const [{ email }, jar] = [await gateway.signUp(), newJar(gateway)];
  const { set } = await jar.signin(email, undefined, { origin: PUBLIC_URL });
  expect(set.map((line) => line.split("=")[0]).sort()).toEqual(["__Host-kagiban", "__Host-kagiban-device"]);
  const outcomeOf = async (document: string, headers) =>
    (await gateway.send(document, {}, jar.options(headers))).outcome;

  for (const document of [PLACE_ORDER, "{ account { id } }"]) {
    expect(await outcomeOf(document, { origin: PUBLIC_URL })).toBe("OK");
    expect(await outcomeOf(document, { origin: "https://stranger.example" })).toBe("UNAUTHENTICATED");
  }
  expect(await outcomeOf("{ account { id } }", { "sec-fetch-site": "cross-site" })).toBe("UNAUTHENTICATED");
  const link = await fetch(`${gateway.url}/graphql?query={myOrders{item}}`, jar.options());
  expect([link.status, await link.text()]).toEqual([400, expect.stringContaining("CSRF")]);

  expect((await jar.call("signout")).result).toBe(true);
  expect(jar.token()).toBeUndefined();
});

test("errors and mails are in the client's language", async () => {
  const headers = { "accept-language": "ja" };
  const { error } = await gateway.send("{ account { id } }", {}, { headers });
  expect(error.message).toContain("サインインしていない");
  expect((await gateway.beginSignup({}, { headers })).mail.subject).toContain("確認コード");
});

test("limits count each client's own network, whatever it claims", async () => {
  const outcomeFrom = async (address: string, claimed: string) =>
    (await sendFrom(address, signinOf(newEmail()), { "x-forwarded-for": claimed })).errors[0].extensions.code;
  const outcomes = [];
  for (const claimed of times(3, (index) => `203.0.113.${index}`))
    outcomes.push(await outcomeFrom("127.0.0.2", claimed));
  expect(outcomes).toEqual(["INVALID_CREDENTIALS", "INVALID_CREDENTIALS", "RATE_LIMITED"]);
  expect(await outcomeFrom("127.0.0.3", "127.0.0.2")).toBe("INVALID_CREDENTIALS");
});

test("a session shows the client's IP address and user agent, and a device token passes", async () => {
  const { email } = await gateway.signUp();
  const headers = { "user-agent": "Tea App", "x-forwarded-for": "203.0.113.9" };
  const { accessToken } = (await sendFrom("127.0.0.4", signinOf(email), headers)).data.signin;
  const { data } = await gateway.send("{ sessions { ipAddress userAgent } }", {}, { token: accessToken });
  expect(data.sessions[0]).toEqual({ ipAddress: "127.0.0.4", userAgent: "Tea App" });

  const { deviceToken } = (await newJar(gateway).signin(email, "")).result;
  for (const _ of times(2, String)) await sendFrom("127.0.0.5", signinOf(newEmail()));
  expect((await sendFrom("127.0.0.5", signinOf(email))).errors[0].extensions.code).toBe("RATE_LIMITED");
  expect(
    (await sendFrom("127.0.0.5", signinOf(email), { "kagiban-device": deviceToken })).errors,
  ).toBeUndefined();
});

test("the gateway's own query for a thousand buyers passes, and one for more does not", async () => {
  const user = await gateway.signUp();
  const place = (count: number) =>
    gateway.send(
      `mutation { ${times(count, (index) => `o${index}: placeOrder(item: "tea") { id }`)} }`,
      {},
      user,
    );
  for (const _ of times(20, String)) expect((await place(50)).error).toBeUndefined();
  const { outcome, data } = await gateway.send(MY_ORDERS, {}, user);
  expect([outcome, data.myOrders.length, data.myOrders[999].buyer.email]).toEqual(["OK", 1000, user.email]);
  await place(1);
  const refused = await gateway.send(MY_ORDERS, {}, user);
  expect([refused.outcome, refused.data.myOrders[0]]).toEqual([
    "QUERY_TOO_COMPLEX",
    { item: "tea", buyer: null },
  ]);
});

test("a browser gets the page of the query editor", async () => {
  const page = await fetch(`${gateway.url}/graphql`, { headers: { accept: "text/html" } });
  expect([page.status, await page.text()]).toEqual([200, expect.stringContaining('"includeCookies":true')]);
});

test("all three servers stop at a signal", async () => {
  expect(await example.stop("SIGTERM")).toBe(0);
});
