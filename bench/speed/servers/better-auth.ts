// The peer, as fast as it can be while a sign-out still holds at once.

import { createHash } from "node:crypto";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { type BetterAuthOptions, betterAuth } from "better-auth";
import { getMigrations } from "better-auth/db/migration";
import { toNodeHandler } from "better-auth/node";
import { Redis } from "ioredis";
import pg from "pg";
import { PEER_PATHS } from "../load/peer-workloads.js";
import { setting } from "./setting.js";

const port = Number(setting("PORT"));
// Without auto-pipelining, which makes it about 6% slower.
const redis = new Redis(setting("REDIS_URL"));

// Only `get-session` is measured, so signing up need not be slow.
const cheapHash = async (password: string): Promise<string> =>
  createHash("sha256").update(password).digest("hex");

const options = {
  baseURL: `http://127.0.0.1:${port}`,
  secret: setting("ENCRYPTION_SECRET"),
  database: new pg.Pool({ connectionString: setting("DATABASE_URL") }),
  // A session is stored with its user, so reading it costs one GET and no query.
  secondaryStorage: {
    get: (key) => redis.get(key),
    getAndDelete: (key) => redis.getdel(key),
    async set(key, value, seconds) {
      await (seconds ? redis.setex(key, seconds, value) : redis.set(key, value));
    },
    async delete(key) {
      await redis.del(key);
    },
    async increment(key, seconds) {
      await redis.set(key, 0, "EX", seconds, "NX");
      return redis.incr(key);
    },
  },
  session: { cookieCache: { enabled: false }, disableSessionRefresh: true },
  rateLimit: { enabled: false },
  telemetry: { enabled: false },
  experimental: { instrumentation: { enabled: false } },
  emailAndPassword: {
    enabled: true,
    password: { hash: cheapHash, verify: async ({ hash, password }) => hash === (await cheapHash(password)) },
  },
} satisfies BetterAuthOptions;

await (await getMigrations(options)).runMigrations();
const auth = betterAuth(options);
const handler = toNodeHandler(auth);

/** The lightest adapter: the endpoint without the router, which the handler builds anew for each request. */
async function answerDirectly(request: IncomingMessage, response: ServerResponse): Promise<void> {
  const session = await auth.api.getSession({
    headers: new Headers({ cookie: request.headers.cookie ?? "" }),
  });
  response.setHeader("content-type", "application/json").end(JSON.stringify(session));
}

createServer((request, response) =>
  request.url === PEER_PATHS.direct ? answerDirectly(request, response) : handler(request, response),
).listen(port, "127.0.0.1");
