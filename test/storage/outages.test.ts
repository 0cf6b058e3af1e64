import { describe, expect, test } from "vitest";
import { createKey } from "../../src/features/service-keys/key-ring.js";
import { PasswordHasher } from "../../src/platform/passwords/password-hasher.js";
import { newClient, otherThan, PASSWORD, tally, times } from "../support/api.js";
import { onCleanup } from "../support/cleanup.js";
import { UsersDocument } from "../support/documents.js";
import { beginReset, holdNext, NEW_PASSWORD } from "../support/flows.js";
import { hasPostgresServer, startPostgres } from "../support/own-postgres.js";
import { hasRedisServer, startRedis } from "../support/own-redis.js";
import { startRelay } from "../support/relay.js";
import { startServer } from "../support/server.js";
import { until } from "../support/time.js";

const statusOf = async (server, path: string) => (await fetch(server.url + path)).status;

/** How long the refusals take is measured by `npm run bench:safety`. */
async function expectToRideOut(server, fail: () => unknown, recover: () => unknown) {
  const user = await server.signUp();
  const pending = await server.beginSignup();
  const from = { client: newClient() };

  await fail();
  // Twice three sign-ins and confirmations: more than the limits would bear if they counted.
  for (let round = 0; round < 2; round++) {
    const answers = await Promise.all([
      server.account(user.token),
      server.send(UsersDocument, {}, { token: user.token }),
      server.register(),
      server.resend(pending.id),
      ...times(3, () => server.confirm(pending.id, pending.code)),
      ...times(3, () => server.signin(user.email, PASSWORD, from)),
    ]);
    expect(tally(answers)).toEqual({ SERVICE_UNAVAILABLE: 10 });
    expect(new Set(answers.map(({ status }) => status))).toEqual(new Set([200]));
  }
  const authorization = `Bearer ${user.token}`;
  expect((await fetch(`${server.url}/verify`, { headers: { authorization } })).status).toBe(503);
  expect([await statusOf(server, "/readyz"), await statusOf(server, "/healthz")]).toEqual([503, 200]);

  await recover();
  await until(async () => (await statusOf(server, "/readyz")) === 200);
  expect((await server.account(user.token)).outcome).toBe("OK");
  expect((await server.confirm(pending.id, pending.code)).outcome).toBe("OK");
  expect((await server.signin(user.email, PASSWORD, from)).outcome).toBe("OK");
  expect((await server.signUp()).token).toBeDefined();
}

describe.runIf(hasRedisServer)("Redis (needs redis-server)", () => {
  async function start(config = []) {
    const redis = await startRedis(config);
    return { redis, server: await startServer({ REDIS_URL: `redis://${redis.address}` }) };
  }

  test("stopped: requests are refused, and all is well when it returns", async () => {
    const { redis, server } = await start(["appendonly yes"]);
    await expectToRideOut(server, () => redis.process.stop("SIGTERM"), redis.start);
  });

  test("hanging with its socket open: the same", async () => {
    const { redis, server } = await start();
    await expectToRideOut(
      server,
      () => redis.process.signal("SIGSTOP"),
      () => redis.process.signal("SIGCONT"),
    );
  });

  test("stopped: a sign-out is not reported as done", async () => {
    const { redis, server } = await start();
    const { token } = await server.signUp();
    await redis.process.stop();
    expect((await server.signout(token)).outcome).toBe("SERVICE_UNAVAILABLE");
  });

  test("stopped in the middle of a change: the password stays, and the code still works", async () => {
    const { redis, server } = await start(["appendonly yes"]);
    const { email, token } = await server.signUp();
    const input = { ...(await beginReset(server, email)), newPassword: NEW_PASSWORD };
    const hash = holdNext(PasswordHasher.prototype, "hash");
    const resetting = server.call("resetPassword", { input });
    await hash.reached;
    await redis.process.stop("SIGTERM");
    hash.release();
    expect((await resetting).outcome).toBe("SERVICE_UNAVAILABLE");

    await redis.start();
    await until(async () => (await statusOf(server, "/readyz")) === 200);
    expect((await server.rows("users"))[0].credentialsVersion).toBe(0);
    expect((await server.call("resetPassword", { input })).outcome).toBe("OK");
    expect(await server.areLive(token)).toEqual([false]);
  });

  test("full: guesses that cannot be counted are not checked, and sessions go on", async () => {
    const { redis, server } = await start();
    const { email, token } = await server.signUp();
    await redis.call("config", "set", "maxmemory", "1");
    expect((await server.signin(email, "a guess")).outcome).toBe("SERVICE_UNAVAILABLE");
    expect((await server.account(token)).outcome).toBe("OK");
    expect((await server.signout(token)).outcome).toBe("OK");
  });

  test("holds only keys that expire, and no address, code or hash in the clear", async () => {
    const { redis, server } = await start();
    const { email } = await server.signUp();
    await server.account(await server.newToken(email));
    await server.signin(email, "a guess");
    const pending = await server.beginSignup();
    await server.confirm(pending.id, otherThan(pending.code));

    const keys = await redis.call("keys", "*");
    expect(new Set(keys.map((key) => key.split(":")[1])).size).toBe(13);
    for (const key of keys) {
      expect(await redis.call("pttl", key), key).toBeGreaterThan(0);
      const value = (await redis.call("type", key)) === "string" ? await redis.call("get", key) : "";
      expect(key + value).not.toMatch(new RegExp(`example\\.com|argon2|\\b${pending.code}\\b`));
    }
    const [session] = keys.filter((key) => key.startsWith("kagiban:session:"));
    expect(Math.ceil((await redis.call("ttl", session)) / 60)).toBe(60);
  });
});

describe.runIf(hasPostgresServer)("PostgreSQL (needs initdb and postgres)", () => {
  async function start() {
    const postgres = await startPostgres();
    const relay = await startRelay(postgres.port);
    onCleanup(relay.stop);
    const server = await startServer({
      DATABASE_URL: `postgres://postgres@127.0.0.1:${relay.port}/postgres`,
    });
    return { postgres, relay, server };
  }

  test("stopped: requests are refused, and all is well when it returns", async () => {
    const { postgres, server } = await start();
    await expectToRideOut(server, () => postgres.process.stop("SIGINT"), postgres.start);
  });

  test("hanging with its socket open: the same", async () => {
    const { relay, server } = await start();
    const hang = (hangs: boolean) => () => Object.assign(relay, { swallows: () => hangs });
    await expectToRideOut(server, hang(true), hang(false));
  });

  test("stopped: a sign-out still holds, and a service key is not taken for a wrong one", async () => {
    const { postgres, server } = await start();
    const { token } = await server.signUp();
    const key = { token: await createKey(server.database, "billing", true) };
    await postgres.process.stop("SIGINT");
    expect((await server.send("{ rolesInUse }", {}, key)).outcome).toBe("SERVICE_UNAVAILABLE");
    expect((await server.signout(token)).outcome).toBe("OK");
    expect((await server.account(token)).outcome).toBe("UNAUTHENTICATED");
  });

  test("storing the user but losing its answer: the code can be used again", async () => {
    const { relay, server } = await start();
    const { id, code, email } = await server.beginSignup();
    relay.swallows = (chunk, direction) => direction === "answer" && chunk.includes("COMMIT");
    expect((await server.confirm(id, code)).outcome).toBe("SERVICE_UNAVAILABLE");
    relay.swallows = () => false;

    const [stored] = await server.rows("users");
    expect((await server.confirm(id, code)).data.registerUser.account).toMatchObject({
      id: stored.id,
      email,
    });
  });
});
