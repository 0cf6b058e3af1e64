import { request } from "node:http";
import { expect, test, vi } from "vitest";
import { usableCores } from "../../src/base/cores.js";
import { argon2 } from "../../src/platform/passwords/argon2.js";
import { HashQueue } from "../../src/platform/passwords/hash-queue.js";
import { newClient, PASSWORD, tally, times } from "../support/api.js";
import { holdNext } from "../support/flows.js";
import { startServer } from "../support/server.js";
import { sleep, until } from "../support/time.js";

test("a full hash queue refuses, counts against no limit, and holds up no signed-in request", async () => {
  const server = await startServer({ PASSWORD_HASH_QUEUE: "3", UV_THREADPOOL_SIZE: "2" });
  const [user, other] = [await server.signUp(), await server.signUp()];
  let release: (matches: boolean) => void;
  const held = new Promise<boolean>((resolve) => {
    release = resolve;
  });
  const verify = vi.spyOn(argon2, "verify").mockReturnValue(held);

  const answered = [];
  const flood = times(10, async () => answered.push(await server.signin(other.email)));
  await until(() => answered.length === 6);
  // One of two threads hashes, and three sign-ins wait.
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

test("a hash whose request has gone is dropped from the queue, and counts as no guess", async () => {
  const server = await startServer({ UV_THREADPOOL_SIZE: "2" });
  const { email } = await server.signUp();
  const client = newClient();
  const queued = vi.spyOn(HashQueue.prototype, "run");
  const first = holdNext(argon2, "verify");
  const staying = server.signin(email);
  await first.reached;
  const verify = vi.spyOn(argon2, "verify");

  const leaving = times(5, () =>
    request(`${server.url}/graphql`, {
      method: "POST",
      headers: { "content-type": "application/json", "x-forwarded-for": client },
    })
      .on("error", () => {})
      .end(
        JSON.stringify({
          query: `mutation { signin(input: { email: "${email}", password: "a guess" }) { accessToken } }`,
        }),
      ),
  );
  await until(() => queued.mock.calls.length === 6);
  for (const gone of leaving) gone.destroy();
  await until(() => queued.mock.calls.filter(([, caller]) => caller.hasGone()).length === 5);
  first.release();

  expect((await staying).outcome).toBe("OK");
  await until(() => server.logs.filter(({ errorCodes }) => errorCodes?.includes("BAD_REQUEST")).length === 5);
  expect(verify).not.toHaveBeenCalled();
  expect((await server.signin(email, PASSWORD, { client })).outcome).toBe("OK");
});

test.runIf(usableCores() > 1)("hashing leaves a core free while the event loop is busy", async () => {
  const loop = { idle: 0, active: 1000, utilization: 1 };
  vi.spyOn(performance, "eventLoopUtilization").mockReturnValue(loop);
  const queue = new HashQueue({ PASSWORD_HASH_QUEUE: 1000, UV_THREADPOOL_SIZE: 1024, workerCount: 1 });
  async function mostAtOnce() {
    await queue.run(async () => {});
    const seen = await Promise.all(
      times(2 * usableCores(), () => queue.run(() => sleep(1).then(() => queue.load.running))),
    );
    return Math.max(...seen);
  }
  expect(await mostAtOnce()).toBe(usableCores() - 1);
  loop.utilization = 0.2;
  expect(await mostAtOnce()).toBe(usableCores() + 1);
});

test("in a long queue, results leave in groups, each with its own outcome; in a short one, at once", async () => {
  const queue = new HashQueue({ PASSWORD_HASH_QUEUE: 1000, UV_THREADPOOL_SIZE: 2, workerCount: 1 });
  let done = 0;
  const outcomes = await Promise.all(
    Array.from({ length: 40 }, (_, index) =>
      queue
        .run(async () => {
          await sleep(1);
          done++;
          if (index % 3 === 0) throw new Error(`failed ${index}`);
          return `made ${index}`;
        })
        .catch((error) => error.message)
        .then((outcome) => [outcome, done]),
    ),
  );
  expect(outcomes.map(([outcome]) => outcome)).toEqual(
    outcomes.map((_, index) => `${index % 3 === 0 ? "failed" : "made"} ${index}`),
  );
  const doneAtLeaving = outcomes.map(([, count]) => count);
  expect(doneAtLeaving.slice(0, 16)).toEqual(Array(16).fill(16));
  expect(doneAtLeaving.slice(-15)).toEqual(times(15, (n) => 26 + n));
});
test("a worker hashes on its share of the cores", async () => {
  const queue = new HashQueue({
    PASSWORD_HASH_QUEUE: 1000,
    UV_THREADPOOL_SIZE: 1024,
    workerCount: usableCores(),
  });
  const seen = await Promise.all(times(8, () => queue.run(() => sleep(1).then(() => queue.load.running))));
  expect(Math.max(...seen)).toBe(2);
});

test.each([
  [1, 40, true],
  [1, 8, false],
  [0.2, 40, false],
])(
  "with the event loop %d busy and %d hashes, the queue rests between them: %s",
  async (utilization, count, rests) => {
    vi.spyOn(performance, "eventLoopUtilization").mockReturnValue({ idle: 0, active: 1000, utilization });
    const queue = new HashQueue({ PASSWORD_HASH_QUEUE: 1000, UV_THREADPOOL_SIZE: 2, workerCount: 1 });
    let hasLoopTurned = false;
    setImmediate(() => {
      hasLoopTurned = true;
    });
    await Promise.all(times(count, () => queue.run(async () => {})));
    expect(hasLoopTurned).toBe(rests);
  },
);
