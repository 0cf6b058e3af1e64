import { beforeAll, describe, expect, test } from "vitest";
import { times } from "../support/api.js";
import { hasRedisServer, startCluster, startSentinel } from "../support/own-redis.js";
import { startServer } from "../support/server.js";
import { until } from "../support/time.js";
import { openStore, testKeyValueContract } from "./key-value-contract.js";

async function expectMainFlow(server) {
  const { email, token } = await server.signUp();
  expect((await server.signin(email, "not the password")).outcome).toBe("INVALID_CREDENTIALS");
  const second = await server.newToken(email);
  expect((await server.account(token)).outcome).toBe("UNAUTHENTICATED");
  expect((await server.account(second)).data.account.email).toBe(email);
  await server.signout(second);
  expect((await server.account(second)).outcome).toBe("UNAUTHENTICATED");
}

const isReady = async ({ url }) => (await fetch(`${url}/readyz`)).ok;

describe.runIf(hasRedisServer)("on a Redis Cluster (needs redis-server)", () => {
  let cluster: Awaited<ReturnType<typeof startCluster>>;
  let store: Awaited<ReturnType<typeof openStore>>;
  beforeAll(async () => {
    cluster = await startCluster();
    store = await openStore({ REDIS_URL: cluster.url });
  });

  testKeyValueContract(() => store);

  test("the main flow works, with keys on every node", async () => {
    const server = await startServer({ REDIS_URL: cluster.url, REDIS_KEY_PREFIX: "flow:" });
    await Promise.all(times(12, () => expectMainFlow(server)));
    for (const node of cluster.nodes) expect(await node.call("keys", "flow:*")).not.toEqual([]);
  });

  test("renewals in flight hold while their slot moves, and after the scripts are flushed", async () => {
    const keys = times(60, (index) => `{moving ${index}}`);
    await Promise.all(keys.map((key) => store.set(key, key, 60_000)));
    const expectRenewed = async () =>
      expect(
        await Promise.all([...keys, "{gone}"].map((key) => store.renew(key, 60_000, { key, text: key }))),
      ).toEqual([...keys, undefined]);
    await expectRenewed();
    for (const node of cluster.nodes) await node.call("script", "flush");
    await expectRenewed();

    const [from, to] = cluster.nodes;
    const [key] = await from.call("keys", "*{moving*");
    const slot = await from.call("cluster", "keyslot", key);
    const [fromId, toId] = await Promise.all([from, to].map((node) => node.call("cluster", "myid")));
    await to.call("cluster", "setslot", slot, "importing", fromId);
    await from.call("cluster", "setslot", slot, "migrating", toId);
    const inSlot = await from.call("cluster", "getkeysinslot", slot, 100);
    await from.call("migrate", "127.0.0.1", to.port, "", 0, 5000, "keys", ...inSlot);
    await expectRenewed();
    for (const node of [to, from]) await node.call("cluster", "setslot", slot, "node", toId);
    await expectRenewed();
    expect(await from.call("info", "errorstats")).toMatch(/errorstat_ASK[\s\S]*errorstat_MOVED/);
  });

  test("while one master is away nobody is told that they are signed out, and afterwards all are back", async () => {
    const server = await startServer({ REDIS_URL: cluster.url });
    const users = await Promise.all(times(12, () => server.signUp()));
    const outcomes = async () =>
      new Set(await Promise.all(users.map(async ({ token }) => (await server.account(token)).outcome)));
    const sessionCounts = await Promise.all(
      cluster.nodes.map(async (node) => (await node.call("keys", "kagiban:session:*")).length),
    );
    const node = cluster.nodes[sessionCounts.indexOf(Math.max(...sessionCounts))];

    await node.process.stop("SIGTERM");
    const during = await outcomes();
    expect(during).toContain("SERVICE_UNAVAILABLE");
    expect(during).not.toContain("UNAUTHENTICATED");
    expect(await isReady(server)).toBe(false);

    await node.start();
    await expect.poll(outcomes).toEqual(new Set(["OK"]));
    await until(() => isReady(server));
  });
});

describe.runIf(hasRedisServer)("through a Sentinel failover (needs redis-server)", () => {
  let store: Awaited<ReturnType<typeof openStore>>;
  let server: Awaited<ReturnType<typeof startServer>>;
  let tokens: { live: string; ended: string };
  const seenMeanwhile = new Set();

  beforeAll(async () => {
    const { master, replica, url } = await startSentinel();
    store = await openStore({ REDIS_URL: url });
    server = await startServer({ REDIS_URL: url });
    tokens = { live: (await server.signUp()).token, ended: (await server.signUp()).token };
    await server.signout(tokens.ended);
    await store.set("last", "write", 60_000);
    await until(() => replica.call("get", "kagiban:last"));

    await master.process.stop();
    await until(async () => {
      const { outcome } = await server.account(tokens.live);
      seenMeanwhile.add(outcome);
      return outcome !== "SERVICE_UNAVAILABLE";
    });
    await until(() => store.get("last").catch(() => false));
  });

  test("a session outlives the master, and a sign-out too", async () => {
    expect([...seenMeanwhile]).toEqual(["SERVICE_UNAVAILABLE", "OK"]);
    expect((await server.account(tokens.ended)).outcome).toBe("UNAUTHENTICATED");
  });

  test("the main flow works on the new master", () => expectMainFlow(server));

  testKeyValueContract(() => store);
});
