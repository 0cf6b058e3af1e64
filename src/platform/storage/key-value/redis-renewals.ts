import { createHash } from "node:crypto";
import slotOf from "cluster-key-slot";
import DataLoader from "dataloader";
import { Cluster, type Redis, type Result } from "ioredis";
import { answerTo } from "./redis-answer.js";

// KEYS: each key, then that of its listing. ARGV: the lifetime, then each listing's text. False reaches us as null.
export const RENEW_ALL = `
  local values = {}
  for i = 1, #KEYS / 2 do
    local isListed = string.find(redis.call("GET", KEYS[2 * i]) or "", ARGV[i + 1], 1, true)
    values[i] = isListed ~= nil and redis.call("GETEX", KEYS[2 * i - 1], "PX", ARGV[1])
  end
  return values`;

/** The name by which Redis knows the script. */
const RENEW_ALL_SHA = createHash("sha1").update(RENEW_ALL).digest("hex");
const MAX_BATCH_SIZE = 200;

/** What a batch gives for a renewal that must be sent again by itself. Renewing twice does no harm. */
const ALONE = Symbol("alone");

type Value = string | undefined;
type Batcher = DataLoader<Renewal, Value | typeof ALONE>;

interface Renewal {
  key: string;
  listKey: string;
  text: string;
}

declare module "ioredis" {
  interface RedisCommander<Context> {
    kagibanRenew(
      keyCount: number,
      keys: string[],
      ttl: number,
      texts: string[],
    ): Result<(string | null)[], Context>;
  }
}

/**
 * Every signed-in request renews a key, so those in flight go together. One Redis gets them as one script. Where
 * a script may not mix hash slots, each server gets a pipeline, and one that is down holds up only its own.
 */
export class Renewals {
  /** By lifetime, and then by the address of a Cluster's master. */
  private readonly batchers = new Map<number, Map<string | undefined, Batcher>>();
  /** Whether the server has refused a command for keys with different hash tags. */
  private enforcesSlots = false;

  constructor(private readonly redis: Redis | Cluster) {
    redis.defineCommand("kagibanRenew", { lua: RENEW_ALL });
  }

  renew(renewal: Renewal, ttlMs: number): Promise<Value> {
    const master = this.redis instanceof Cluster ? this.redis.slots[slotOf(renewal.key)]?.[0] : undefined;
    const batcher = this.batchers.get(ttlMs)?.get(master) ?? this.addBatcher(ttlMs, master);
    return batcher.load(renewal).then((value) => (value === ALONE ? this.sendAlone(renewal, ttlMs) : value));
  }

  private addBatcher(ttlMs: number, master: string | undefined): Batcher {
    const batcher: Batcher = new DataLoader((renewals) => answerTo(this.sendBatch(renewals, ttlMs, master)), {
      cache: false,
      maxBatchSize: MAX_BATCH_SIZE,
      batchScheduleFn: (dispatch) => setImmediate(dispatch),
    });
    this.batchers.set(ttlMs, (this.batchers.get(ttlMs) ?? new Map()).set(master, batcher));
    return batcher;
  }

  private async sendBatch(
    renewals: readonly Renewal[],
    ttlMs: number,
    master: string | undefined,
  ): Promise<(Value | typeof ALONE)[]> {
    const { redis } = this;
    if (redis instanceof Cluster) {
      const node = redis.nodes("master").find(({ options }) => `${options.host}:${options.port}` === master);
      return node?.status === "ready" ? sendPipeline(node, renewals, ttlMs) : renewals.map(() => ALONE);
    }
    if (this.enforcesSlots) return sendPipeline(redis, renewals, ttlMs);
    try {
      return await this.sendScript(renewals, ttlMs);
    } catch (error) {
      // Hosted services can enforce slots behind one endpoint and not say so. Their first refusal tells us.
      if (!isAboutSlots(error)) throw error;
      this.enforcesSlots = true;
      return renewals.map(() => ALONE);
    }
  }

  /** This way, ioredis follows a slot that has moved, opens the connection, and loads the script. */
  private async sendAlone(renewal: Renewal, ttlMs: number): Promise<Value> {
    return (await answerTo(this.sendScript([renewal], ttlMs)))[0];
  }

  private async sendScript(renewals: readonly Renewal[], ttlMs: number): Promise<Value[]> {
    const keys: string[] = [];
    for (const { key, listKey } of renewals) keys.push(key, listKey);
    const texts = renewals.map(({ text }) => text);
    const values = await this.redis.kagibanRenew(keys.length, keys, ttlMs, texts);
    return values.map((value) => value ?? undefined);
  }
}

/** The commands leave in one write. ioredis's own `pipeline` would cost more than it saves. */
function sendPipeline(
  server: Redis,
  renewals: readonly Renewal[],
  ttlMs: number,
): Promise<(Value | typeof ALONE)[]> {
  const { stream } = server;
  stream.cork();
  try {
    return Promise.all(
      renewals.map(({ key, listKey, text }) =>
        server.evalsha(RENEW_ALL_SHA, 2, key, listKey, ttlMs, text).then(soleValueOf, aloneIfRefused),
      ),
    );
  } finally {
    stream.uncork();
  }
}

const soleValueOf = (reply: unknown): Value => (reply as [string | null])[0] ?? undefined;

function aloneIfRefused(error: unknown): typeof ALONE {
  if (isRefusal(error)) return ALONE;
  throw error;
}

function isRefusal(error: unknown): error is Error {
  return error instanceof Error && error.name === "ReplyError";
}

/** Redis says CROSSSLOT. Proxies have words of their own, such as "ERR keys must be in the same slot". */
function isAboutSlots(error: unknown): boolean {
  return isRefusal(error) && /slot/i.test(error.message);
}
