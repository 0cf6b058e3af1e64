import dns from "node:dns";
import { Webhook } from "standardwebhooks";
import { v7 as uuidv7 } from "uuid";
import { afterEach, describe, expect, test, vi } from "vitest";
import { Endpoint } from "../../src/platform/webhooks/endpoint.js";
import { deleteOldDeliveries } from "../../src/platform/webhooks/retention.js";
import { newEmail, times } from "../support/api.js";
import { newAdmin } from "../support/flows.js";
import { freePort } from "../support/scratch.js";
import { startServer } from "../support/server.js";
import { DAY, HOUR, takeClock, until } from "../support/time.js";
import {
  allSent,
  failed,
  givenUp,
  hang,
  newSecret,
  pass,
  SECRET,
  startReceiver,
  status,
  TABLE,
} from "./support.js";

const receiver = await startReceiver();
const [OLD_SECRET, METRICS_PORT] = [newSecret(), String(await freePort())];
const server = await startServer({
  WEBHOOK_URLS: `http://hush:hush%40@${receiver.host}/hush?hush`,
  WEBHOOK_SECRET: `${SECRET},${OLD_SECRET}`,
  METRICS_PORT,
});
const name = `#1 ${receiver.host}`;
const admin = await newAdmin(server);
await allSent(server);
const [first] = receiver.requests.splice(0);

const list = async (page = {}) => (await server.call("failedWebhooks", page, admin)).result;
const resend = async (id: string) => (await server.call("resendWebhook", { id }, admin)).outcome;
const waitOf = ({ dueAt, lastFailedAt }) => (dueAt - lastFailedAt) / 1000;
const between = (min, max) => expect.toSatisfy((wait) => wait >= min && wait <= max);

let changes = 0;
/** Makes one event, for a receiver that answers so. */
async function emit(answer) {
  receiver.answer = answer;
  await server.call("updateProfile", { input: { firstName: `Rin ${++changes}` } }, admin);
}

async function scrape() {
  const text = await (await fetch(`http://127.0.0.1:${METRICS_PORT}/metrics`)).text();
  const series = text.replaceAll(new RegExp(`receiver="${name}",?`, "g"), "");
  return Object.fromEntries(
    [...series.matchAll(/^kagiban_(webhook\S+) (\S+)$/gm)].map(([, key, value]) => [key, Number(value)]),
  );
}

afterEach(async () => {
  await server.database.deleteFrom(TABLE).execute();
  receiver.requests.length = 0;
});

test("either secret of a rotation verifies a webhook, and no other does", () => {
  const verify = (secret: string) => new Webhook(secret).verify(first.body, first.headers);
  expect([verify(SECRET).type, verify(OLD_SECRET).type]).toEqual(["user.created", "user.created"]);
  expect(() => verify(newSecret())).toThrow(/signature/);
});

test("a URL's secrets reach the receiver, and no log, table, metric or admin", async () => {
  expect([first.url, first.headers.authorization]).toEqual(["/hush?hush", `Basic ${btoa("hush:hush@")}`]);
  await emit((response) => response.writeHead(500, "hush").end("hush"));
  const rows = await failed(server, 1);
  const shown = [await list(), await server.call("webhookReceivers", {}, admin), await scrape()];
  expect(shown[1].result).toEqual([name]);
  expect(server.logs).toContainEqual(expect.objectContaining({ receiver: name, reason: "HTTP 500" }));
  expect(JSON.stringify([rows, server.logs, shown])).not.toMatch(/hush|whsec/);
  expect(JSON.stringify([rows, server.logs])).not.toContain(admin.email);
});

test("it is retried for three days under one id: first within 10 s, and in the end every hour", async () => {
  await emit(status(500));
  const waits = [];
  for (const seconds of [...times(7, () => HOUR), 2 * DAY, 16 * HOUR, HOUR]) {
    const [row] = await failed(server, waits.length + 1);
    expect(row.dueAt).not.toBeNull();
    waits.push(waitOf(row));
    await pass(server, seconds);
  }
  expect(await failed(server, 11)).toMatchObject([{ dueAt: null }]);
  expect(waits).toEqual(
    [5, 15, 45, 135, 405, 1215, HOUR, HOUR, HOUR, HOUR].map((most) => between(most * 0.8, most)),
  );
  expect(receiver.requests.map(({ id }) => id)).toEqual(times(11, () => receiver.requests[0].id));
  expect(await scrape()).toMatchObject({
    'webhook_attempts_total{outcome="sent"}': 1,
    'webhook_attempts_total{outcome="expired"}': 1,
    "webhooks_waiting{}": 0,
    "webhooks_failed{}": 1,
  });
});

test("Retry-After lengthens a wait, but not the first, and not beyond an hour", async () => {
  await emit(status(429, { "retry-after": "600" }));
  const waits = [];
  for (const next of [
    "600",
    "99999999999999999999",
    new Date(Date.now() + 1800_000).toUTCString(),
    "soon",
    "",
  ]) {
    waits.push(waitOf((await failed(server, waits.length + 1))[0]));
    receiver.answer = status(503, { "retry-after": next });
    if (next) await pass(server, HOUR);
  }
  expect(waits).toEqual([between(4, 5), 600, HOUR, between(1600, 1800), between(324, 405)]);
});

describe("a receiver's answer", () => {
  test.each([
    ["HTTP 302", status(302, { location: "/elsewhere" })],
    ["HTTP 307", status(307, { location: "/elsewhere" })],
    ["HTTP 410", status(410)],
    ["ECONNRESET", (response) => response.destroy()],
    ["HPE_INVALID_CONSTANT", (response) => response.socket.end("no HTTP at all")],
    ["NO_RESPONSE", status(101, { connection: "upgrade", upgrade: "websocket" })],
  ])("%s is a failure, which is retried and leads nowhere else", async (lastFailure, answer) => {
    await emit(answer);
    expect(await failed(server, 1)).toMatchObject([{ lastFailure, dueAt: expect.any(Date) }]);
    expect(receiver.requests.map(({ url }) => url)).not.toContain("/elsewhere");
  });

  test("that has no end is cut off, and its status counts", async () => {
    const deadline = vi.spyOn(globalThis, "setTimeout");
    await emit((response) => response.write(Buffer.alloc(65 * 1024)));
    await receiver.got(1);
    clearTimeout(deadline.mock.results[deadline.mock.calls.findIndex(([, ms]) => ms === 15_000)].value);
    await allSent(server);
    await until(() => receiver.requests[0].response.destroyed);
    expect(receiver.requests).toHaveLength(1);
  });

  test.each([
    ["never comes", hang, "TIMEOUT"],
    ["stops halfway", (response) => response.writeHead(500).write("a"), expect.stringMatching(/500|TIMEOUT/)],
  ])("that %s is waited for 15 s", async (_, answer, lastFailure) => {
    const timers = vi.spyOn(globalThis, "setTimeout");
    await emit(answer);
    await receiver.got(1);
    timers.mock.calls.find(([, ms]) => ms === 15_000)[0]();
    expect(await failed(server, 1)).toMatchObject([{ lastFailure }]);
    await until(() => receiver.requests[0].response.destroyed);
  });
});

test("attempts share the lookup of a receiver's name, which holds a thread", async () => {
  receiver.answer = status(204);
  const lookup = vi.spyOn(dns.promises, "lookup").mockResolvedValue([{ address: "127.0.0.1", family: 4 }]);
  const endpoint = new Endpoint(receiver.url.replace("127.0.0.1", "localhost"), []);
  expect(await Promise.all(times(3, () => endpoint.post("id", "{}")))).toEqual(times(3, () => undefined));
  expect(lookup).toHaveBeenCalledTimes(1);
  endpoint.close();
});

describe("an admin", () => {
  test("pages through the failures, newest first, and nobody else does", async () => {
    for (let count = 0; count < 3; count++) await emit(status(503));
    const ids = (await failed(server, 1))
      .map(({ id }) => id)
      .sort()
      .reverse();
    const { nodes, pageInfo } = await list({ first: 2 });
    const rest = await list({ first: 2, after: pageInfo.endCursor });
    expect([...nodes, ...rest.nodes].map(({ id }) => id)).toEqual(ids);
    expect([pageInfo.hasNextPage, rest.pageInfo.hasNextPage]).toEqual([true, false]);
    expect(nodes[0]).toMatchObject({
      type: "user.updated",
      user: { email: admin.email },
      receiver: name,
      lastFailure: "HTTP 503",
      nextAttemptAt: expect.any(String),
    });
    expect(await scrape()).toMatchObject({ "webhooks_waiting{}": 3, "webhooks_failed{}": 3 });

    const user = await server.signUp();
    for (const field of ["failedWebhooks", "webhookReceivers", "resendWebhook"])
      expect((await server.call(field, { id: ids[0] }, user)).outcome).toBe("FORBIDDEN");
  });

  test("sends one again after it was given up, under its id and a new timestamp, and that is audited", async () => {
    await emit(status(500));
    const [{ id, failures }] = await givenUp(server);
    expect(await resend(id)).toBe("OK");
    await failed(server, failures + 1);
    expect((await list()).nodes).toMatchObject([{ id, failures: failures + 1, nextAttemptAt: null }]);

    receiver.answer = status(200);
    takeClock()(301);
    await resend(id);
    await allSent(server);
    // The verifier takes only a timestamp of the last five minutes.
    expect(receiver.requests.at(-1).event.type).toBe("user.updated");
    expect(() => receiver.requests[0].event).toThrow(/too old/);
    expect(receiver.requests.map((request) => request.id)).toEqual(times(failures + 2, () => id));
    expect(receiver.requests.at(-1).body).toBe(receiver.requests.at(-2).body);
    expect([await resend(id), await resend("no id")]).toEqual(["NOT_FOUND", "NOT_FOUND"]);
    const { nodes } = (await server.call("allAuditEvents", { type: "WEBHOOK_RESENT" }, admin)).result;
    expect(nodes).toMatchObject(times(2, () => ({ actorId: admin.id, detail: `user.updated ${id}` })));
  });

  test("cannot have one sent twice at once", async () => {
    await emit(status(500));
    const [{ id }] = await givenUp(server);
    receiver.requests.length = 0;
    receiver.answer = hang;
    await resend(id);
    await receiver.got(1);
    const claimed = await server.rows(TABLE);
    expect(await resend(id)).toBe("OK");
    expect(await server.rows(TABLE)).toEqual(claimed);
    receiver.requests[0].response.end();
    await allSent(server);
  });
});

test("of a deleted user, only the news of the deletion stays once it is given up, for 30 days", async () => {
  receiver.answer = status(500);
  const user = await server.signUp();
  await givenUp(server);
  await server.call("updateProfile", { input: { firstName: "次郎" } }, user);
  await server.call("deleteAccount", {}, user);
  const types = async () => (await server.rows(TABLE)).map(({ type }) => type).sort();
  expect(await types()).toEqual(["user.deleted", "user.updated"]);
  await givenUp(server);
  await until(async () => (await types()).length < 2);
  expect(await types()).toEqual(["user.deleted"]);
  expect((await list()).nodes).toMatchObject([{ userId: user.id, user: null }]);

  const moveOn = takeClock();
  moveOn(29 * DAY);
  expect(await deleteOldDeliveries(server.database, 10)).toBe(0);
  moveOn(DAY);
  expect(await deleteOldDeliveries(server.database, 10)).toBe(1);
});

test("an import's backlog is tried slowly while the receiver fails, and whole once it is back", async () => {
  receiver.answer = status(500);
  const users = times(100, () => ({ id: uuidv7(), email: newEmail() }));
  await server.parts.webhooks.addImported(users, server.database);
  await receiver.got(10);
  const startedAtMs = performance.now();
  const before = receiver.requests.length;
  await until(() => performance.now() > startedAtMs + 500);
  // Ten failures, the eight under way, and then one a second.
  expect(receiver.requests.length - before).toBeLessThan(12 + (performance.now() - startedAtMs) / 1000);
  expect((await scrape())["webhooks_overdue_seconds{}"]).toBeGreaterThan(0.4);
  receiver.answer = status(204);
  await pass(server, HOUR);
  await allSent(server);
  expect(new Set(receiver.requests.map(({ event }) => event.data.id)).size).toBe(100);
});
