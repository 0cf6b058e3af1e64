import { once } from "node:events";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { getIntrospectionQuery } from "graphql";
import { expect, test } from "vitest";
import { times } from "../support/api.js";
import { startMailbox } from "../support/mailbox.js";
import { launchKagiban } from "../support/processes.js";
import { testEnvironment } from "../support/server.js";
import { usesRealStores } from "../support/stores.js";
import { until } from "../support/time.js";

async function start(settings = {}) {
  const mailbox = await startMailbox();
  const environment = await testEnvironment(mailbox, settings);
  const kagiban = launchKagiban(environment);
  return { mailbox, environment, kagiban, api: await kagiban.ready(mailbox) };
}

test("SIGTERM lets a request in flight finish, then the process ends by itself", async () => {
  const { kagiban, api } = await start();
  const { email, token } = await api.signUp();
  const headers = {
    "content-type": "application/json",
    authorization: `Bearer ${token}`,
    expect: "100-continue",
  };
  const inFlight = request(`${api.url}/graphql`, { method: "POST", headers });
  await once(inFlight, "continue");

  kagiban.signal("SIGTERM");
  await kagiban.printed(/"stopping"/);
  await until(() =>
    fetch(`${api.url}/healthz`).then(
      () => false,
      () => true,
    ),
  );
  const [response] = await once(inFlight.end('{"query":"{ account { email } }"}'), "response");
  expect(JSON.parse(await text(response))).toEqual({ data: { account: { email } } });
  expect(await kagiban.exited).toBe(0);
  expect(kagiban.output).toContain('"stopped"');
  expect(kagiban.output).not.toContain('"error"');
});

test("SIGTERM ends the process also when the reader of its log has gone", async () => {
  const { kagiban } = await start();
  kagiban.closeOutput();
  expect(await kagiban.stop("SIGTERM")).toBe(0);
});

test("after kill -9 amid many sign-ups, every acknowledged account exists", async () => {
  const { kagiban, api, environment } = await start();
  const pending = await Promise.all(times(40, () => api.beginSignup()));
  const acknowledged = [];
  const lanes = times(6, async () => {
    for (let next = pending.pop(); next; next = pending.pop()) {
      if ((await api.confirm(next.id, next.code)).outcome === "OK") acknowledged.push(next.email);
      if (acknowledged.length === 20) kagiban.signal("SIGKILL");
    }
  });
  await Promise.allSettled(lanes);
  await kagiban.exited;
  expect(acknowledged.length).toBeGreaterThanOrEqual(20);
  expect(acknowledged.length).toBeLessThan(40);

  const restarted = await launchKagiban(environment).ready();
  for (const email of acknowledged) expect((await restarted.signin(email)).outcome).toBe("OK");
});

test.runIf(usesRealStores)(
  "in production the flow works, all output is JSON, and the schema is not shown",
  async () => {
    const { kagiban, api } = await start({ NODE_ENV: "production" });
    expect((await api.account((await api.signUp()).token)).outcome).toBe("OK");
    expect(await api.send(getIntrospectionQuery())).toMatchObject({
      outcome: "GRAPHQL_VALIDATION_FAILED",
      text: expect.stringContaining("INTROSPECTION=true"),
    });
    expect((await api.send("{ acount { id } }")).text).not.toContain("account");
    expect(
      await (await fetch(`${api.url}/graphql`, { headers: { accept: "text/html" } })).text(),
    ).not.toContain("<html");
    const headers = { origin: "https://studio.apollographql.com" };
    expect(
      (await api.send("{ __typename }", {}, { headers })).headers.has("access-control-allow-origin"),
    ).toBe(false);

    await kagiban.stop("SIGTERM");
    const lines = kagiban.output.trim().split("\n");
    expect(lines.map((line) => JSON.parse(line).msg)).toEqual(
      expect.arrayContaining(["ready", "request", "stopped"]),
    );
  },
);
