import { Cluster, type Redis, type Result } from "ioredis";
import type { FullTally, KeyValueStore, Listing, Mark, Write } from "./key-value-store.js";
import { answerTo } from "./redis-answer.js";
import { Renewals } from "./redis-renewals.js";

// KEYS: the guard, then each written key. ARGV: the guard's value, then a value and a lifetime for each.
const WRITE_IF_UNCHANGED = `
  if (redis.call("GET", KEYS[1]) or "") ~= ARGV[1] then return 0 end
  for i = 2, #KEYS do
    local value, ttl = ARGV[2 * i - 2], ARGV[2 * i - 1]
    if ttl == "" then redis.call("DEL", KEYS[i]) else redis.call("SET", KEYS[i], value, "PX", ttl) end
  end
  return 1`;

// Redis checks its memory limit at a script's first write only, so the write that can grow comes first.
const ADD_MARK = `
  local key, id, at, window, max = KEYS[1], ARGV[1], ARGV[2], ARGV[3], tonumber(ARGV[4])
  local count = redis.call("ZCOUNT", key, "(" .. (at - window), "+inf")
  if count >= max then
    local function time(rank) return redis.call("ZRANGE", key, rank, rank, "WITHSCORES")[2] end
    return { count, time(-max), time(-1) }
  end
  redis.call("ZADD", key, at, id)
  redis.call("ZREMRANGEBYSCORE", key, "-inf", at - window)
  redis.call("PEXPIRE", key, window)
  return {}`;

declare module "ioredis" {
  interface RedisCommander<Context> {
    kagibanWrite(keyCount: number, ...keysAndArguments: (string | number)[]): Result<0 | 1, Context>;
    kagibanMark(key: string, id: string, at: number, window: number, max: number): Result<unknown[], Context>;
  }
}

export class RedisStore implements KeyValueStore {
  private readonly renewals: Renewals;

  constructor(
    private readonly redis: Redis | Cluster,
    private readonly prefix: string,
  ) {
    redis.defineCommand("kagibanWrite", { lua: WRITE_IF_UNCHANGED });
    redis.defineCommand("kagibanMark", { lua: ADD_MARK, numberOfKeys: 1 });
    this.renewals = new Renewals(redis);
  }

  async get(key: string): Promise<string | undefined> {
    return (await answerTo(this.redis.get(this.prefix + key))) ?? undefined;
  }

  renew(key: string, ttlMs: number, listing: Listing): Promise<string | undefined> {
    return this.renewals.renew(
      { key: this.prefix + key, listKey: this.prefix + listing.key, text: listing.text },
      ttlMs,
    );
  }

  async remainingMs(key: string): Promise<number | undefined> {
    const remainingMs = await answerTo(this.redis.pttl(this.prefix + key));
    return remainingMs > 0 ? remainingMs : undefined;
  }

  async set(key: string, value: string, ttlMs: number): Promise<void> {
    await answerTo(this.redis.set(this.prefix + key, value, "PX", ttlMs));
  }

  async delete(key: string): Promise<boolean> {
    return (await answerTo(this.redis.del(this.prefix + key))) === 1;
  }

  async writeIfUnchanged(
    key: string,
    expected: string | undefined,
    writes: readonly Write[],
  ): Promise<boolean> {
    const keys = [key, ...writes.map((write) => write.key)].map((name) => this.prefix + name);
    const values = writes.flatMap((write) =>
      write.value === undefined ? ["", ""] : [write.value, write.ttlMs],
    );
    return (await answerTo(this.redis.kagibanWrite(keys.length, ...keys, expected ?? "", ...values))) === 1;
  }

  async addMark(key: string, { id, atMs, windowMs }: Mark, max: number): Promise<FullTally | undefined> {
    const reply = await answerTo(this.redis.kagibanMark(this.prefix + key, id, atMs, windowMs, max));
    if (reply.length === 0) return undefined;
    return { count: Number(reply[0]), blockingAtMs: Number(reply[1]), newestAtMs: Number(reply[2]) };
  }

  async removeMark(key: string, id: string): Promise<void> {
    await answerTo(this.redis.zrem(this.prefix + key, id));
  }

  countMarks(key: string, sinceMs: number): Promise<number> {
    return answerTo(this.redis.zcount(this.prefix + key, `(${sinceMs}`, "+inf"));
  }

  async ping(): Promise<void> {
    await answerTo<unknown>(this.redis instanceof Cluster ? pingMasters(this.redis) : this.redis.ping());
  }

  async close(): Promise<void> {
    this.redis.disconnect();
  }
}

/** A Cluster serves every key only while the master of each slot answers. */
async function pingMasters(cluster: Cluster): Promise<void> {
  const masters = cluster.nodes("master");
  const owners = new Set(cluster.slots.map(([master]) => master));
  // ioredis forgets a node whose connection has closed.
  if (masters.length === 0 || masters.length < owners.size) throw new Error("a master is away");
  await Promise.all(masters.map((master) => master.ping()));
}
