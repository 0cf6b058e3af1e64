import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Redis } from "ioredis";
import { launch } from "./processes.js";
import { freePort, newFolder } from "./scratch.js";
import { until } from "./time.js";

export const hasRedisServer = spawnSync("redis-server", ["--version"]).status === 0;

/** A Redis that the test may stop, freeze and start again. */
export async function startRedis(config: string[] = [], { password = undefined, sentinel = false } = {}) {
  const port = await freePort();
  const cwd = newFolder();
  const file = join(cwd, "redis.conf");
  const lines = [
    `port ${port}`,
    "bind 127.0.0.1",
    ...(password ? [`requirepass ${password}`] : []),
    ...config,
  ];
  writeFileSync(file, lines.join("\n"));

  const redis = {
    port,
    address: `127.0.0.1:${port}`,
    process: undefined,
    async start() {
      redis.process = launch("redis-server", [file, ...(sentinel ? ["--sentinel"] : [])], { cwd });
      await redis.process.printed(/Ready to accept connections|\+monitor/);
    },
    async call(command: string, ...args) {
      const client = new Redis({ host: "127.0.0.1", port, password, protocol: 2, enableReadyCheck: false });
      return client.call(command, ...args).finally(() => client.disconnect());
    },
  };
  await redis.start();
  return redis;
}

/** Three masters, each with a third of the slots. */
export async function startCluster() {
  const nodes = [];
  for (const [first, last] of [
    [0, 5460],
    [5461, 10922],
    [10923, 16383],
  ]) {
    const busPort = await freePort();
    const node = await startRedis(["cluster-enabled yes", `cluster-port ${busPort}`, "appendonly yes"]);
    await node.call("cluster", "addslotsrange", first, last);
    await node.call("cluster", "set-config-epoch", nodes.length + 1);
    await nodes[0]?.call("cluster", "meet", "127.0.0.1", node.port, busPort);
    nodes.push(node);
  }
  for (const node of nodes)
    await until(async () => (await node.call("cluster", "info")).includes("cluster_state:ok"));
  return { nodes, url: `redis+cluster://${nodes.map((node) => node.address).join(",")}` };
}

/** A master, its replica and a Sentinel, each behind a password. */
export async function startSentinel() {
  const data = ["masterauth data-word", "repl-diskless-sync-delay 0"];
  const master = await startRedis(data, { password: "data-word" });
  const replica = await startRedis([...data, `replicaof 127.0.0.1 ${master.port}`], {
    password: "data-word",
  });
  await until(async () => (await replica.call("info", "replication")).includes("master_link_status:up"));
  const sentinel = await startRedis(
    [
      `sentinel monitor main 127.0.0.1 ${master.port} 1`,
      "sentinel auth-pass main data-word",
      "sentinel down-after-milliseconds main 2000",
      "sentinel failover-timeout main 4000",
    ],
    { password: "watch-word", sentinel: true },
  );
  await until(async () =>
    /master-link-status,ok/.test(String(await sentinel.call("sentinel", "replicas", "main"))),
  );
  const url = `redis+sentinel://:data-word@${sentinel.address}/main?sentinelPassword=watch-word`;
  return { master, replica, sentinel, url };
}
