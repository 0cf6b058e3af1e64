import argon2 from "argon2";
import { expect, test, vi } from "vitest";
import { newClient, PASSWORD, tally, times } from "../support/api.js";
import { startServer } from "../support/server.js";
import { until } from "../support/time.js";

test("a full hash queue refuses, counts against no limit, and holds up no signed-in request", async () => {
  const server = await startServer({ PASSWORD_HASH_QUEUE: "3", UV_THREADPOOL_SIZE: "3" });
  const [user, other] = [await server.signUp(), await server.signUp()];
  let release: (matches: boolean) => void;
  const held = new Promise<boolean>((resolve) => {
    release = resolve;
  });
  const verify = vi.spyOn(argon2, "verify").mockReturnValue(held);

  const answered = [];
  const flood = times(10, async () => answered.push(await server.signin(other.email)));
  await until(() => answered.length === 6);
  // One of three threads hashes, and three sign-ins wait.
  expect(verify).toHaveBeenCalledTimes(1);

  const from = { client: newClient() };
  const refused = await Promise.all([
    ...times(6, () => server.signin(user.email, PASSWORD, from)),
    ...times(6, () => server.register({ email: user.email }, from)),
  ]);
  expect(tally(refused)).toEqual({ SERVICE_UNAVAILABLE: 12 });
  expect((await server.account(user.token)).outcome).toBe("OK");

  release(true);
  await Promise.all(flood);
  expect(tally(answered)).toEqual({ OK: 4, SERVICE_UNAVAILABLE: 6 });
  expect((await server.register({ email: user.email }, from)).outcome).toBe("OK");
  expect((await server.signin(user.email, PASSWORD, from)).outcome).toBe("OK");
});
