// A fixed yardstick for a signed-in request: a cached signature check, one batched renewal and then one batched
// read of the account, on Kagiban's tokens and data, with no framework, GraphQL, limits, time-outs or log.

import { createPublicKey } from "node:crypto";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import DataLoader from "dataloader";
import { Redis } from "ioredis";
import { jwtVerify } from "jose";
import { LRUCache } from "lru-cache";
import pg from "pg";
import { keepTicksFast } from "../../../src/base/keep-ticks-fast.js";
import type { User } from "../../../src/core/accounts/user.js";
import type { LoadedUser } from "../../../src/core/accounts/user-loader.js";
import type { Session } from "../../../src/core/sessions/tokens.js";
import { RENEW_ALL } from "../../../src/platform/storage/key-value/redis-renewals.js";
import { setting } from "./setting.js";

const IDLE_MS = 3600 * 1000;
const SELECT_USERS = `
  select json_agg(found) as users from (
    select shown as "user", sessions_from_ms as "sessionsFromMs", spared_jti as "sparedJti"
    from users, lateral (
      select id, email, family_name as "familyName", first_name as "firstName",
        family_name_kana as "familyNameKana", first_name_kana as "firstNameKana", roles,
        floor(extract(epoch from created_at) * 1000) as "createdAt", disabled,
        password_hash is not null as "hasPassword",
        totp_seed is not null as "totpEnabled", cardinality(recovery_hashes) as "recoveryCodesLeft"
    ) as shown
    where users.id = any($1::uuid[])
  ) as found`;
const BATCHING = { cache: false, batchScheduleFn: (dispatch: () => void) => setImmediate(dispatch) };

const publicKey = createPublicKey(setting("JWT_PRIVATE_KEY"));
const claims = { algorithms: ["RS256"], issuer: setting("PUBLIC_URL"), audience: setting("PUBLIC_URL") };
const verified = new LRUCache<string, Session & { token: string }>({ max: 20_000 });
const redis = new Redis(setting("REDIS_URL"), { scripts: { kagibanRenew: { lua: RENEW_ALL } } });
const pool = new pg.Pool({ connectionString: setting("DATABASE_URL"), idleTimeoutMillis: 0 });
const renewals = new DataLoader((sessions: readonly Session[]) => {
  const keys: string[] = [];
  for (const { userId, jti } of sessions)
    keys.push(`kagiban:session:{${userId}}:${jti}`, `kagiban:sessions:{${userId}}`);
  return redis.kagibanRenew(
    keys.length,
    keys,
    IDLE_MS,
    sessions.map(({ jti }) => `"jti":"${jti}"`),
  );
}, BATCHING);
const users = new DataLoader(findUsers, BATCHING);

async function findUsers(ids: readonly string[]): Promise<(LoadedUser | undefined)[]> {
  const query = { name: "users", text: SELECT_USERS, values: [`{${ids.join()}}`] };
  const { rows } = await pool.query<{ users: LoadedUser[] | null }>(query);
  const byId = new Map(rows[0]?.users?.map((loaded) => [loaded.user.id, loaded]));
  return ids.map((id) => byId.get(id));
}

async function verifySignature(token: string): Promise<Session | undefined> {
  const { sub, jti, exp } = (await jwtVerify(token, publicKey, claims).catch(() => undefined))?.payload ?? {};
  if (!sub || !jti || !exp) return undefined;
  const session = { token, userId: sub, jti, expiresAtMs: exp * 1000 };
  verified.set(token.slice(-24), session);
  return session;
}

async function identify(request: IncomingMessage): Promise<User | undefined> {
  const token = request.headers.authorization?.slice("Bearer ".length) ?? "";
  const known = verified.get(token.slice(-24));
  const session = known?.token === token ? known : await verifySignature(token);
  if (!session || session.expiresAtMs <= Date.now()) return undefined;
  const startedAt = await renewals.load(session);
  const loaded = startedAt && (await users.load(session.userId));
  return loaded && Number(startedAt) >= loaded.sessionsFromMs ? loaded.user : undefined;
}

async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
  const user = await identify(request);
  if (!user || user.disabled) {
    response.statusCode = 401;
    response.end();
  } else if (request.url === "/verify") {
    response
      .setHeader("x-user-id", user.id)
      .setHeader("x-user-roles", user.roles.join() || "-")
      .end();
  } else {
    const { id, email, familyName, firstName } = user;
    response.setHeader("content-type", "application/json");
    response.end(JSON.stringify({ data: { account: { id, email, familyName, firstName } } }));
  }
}

keepTicksFast();
createServer(answer).listen(Number(setting("PORT")), "127.0.0.1");
