import { Redis } from "ioredis";
import { launch } from "./processes.js";
import { freePort, newFolder } from "./scratch.js";
import { until } from "./until.js";

const SLOTS = 16_384;

export interface RedisServer {
  url: string;
  pid: number;
}

/** Without persistence. */
export async function startRedis(...flags: string[]): Promise<RedisServer> {
  const port = await freePort();
  const command = ["redis-server", "--port", String(port), "--bind", "127.0.0.1", "--save", "", ...flags];
  const server = launch("redis", command, { cwd: newFolder("redis") });
  await server.ready((output) => output.includes("Ready to accept connections"));
  return { url: `redis://127.0.0.1:${port}`, pid: server.pid };
}

/** Masters with equal shares of the slots, and no replicas. */
export async function startCluster(masters: number): Promise<{ url: string; pids: number[] }> {
  const nodes = await Promise.all(
    Array.from({ length: masters }, async () => {
      const busPort = String(await freePort());
      const { url, pid } = await startRedis("--cluster-enabled", "yes", "--cluster-port", busPort);
      return { pid, busPort, port: new URL(url).port, client: new Redis(url) };
    }),
  );
  const firstSlotOf = (index: number): number => Math.floor((SLOTS * index) / masters);
  for (const [index, { client }] of nodes.entries()) {
    await client.call("CLUSTER", "ADDSLOTSRANGE", firstSlotOf(index), firstSlotOf(index + 1) - 1);
    for (const { port, busPort } of nodes.slice(0, index))
      await client.call("CLUSTER", "MEET", "127.0.0.1", port, busPort);
  }
  for (const { client } of nodes) {
    await until("the Cluster is up", async () => (await client.cluster("INFO")).includes("cluster_state:ok"));
    client.disconnect();
  }
  return {
    url: `redis+cluster://${nodes.map(({ port }) => `127.0.0.1:${port}`).join()}`,
    pids: nodes.map(({ pid }) => pid),
  };
}
