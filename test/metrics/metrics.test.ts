import { expect, test, vi } from "vitest";
import { argon2 } from "../../src/platform/passwords/argon2.js";
import { newEmail, times } from "../support/api.js";
import { freePort } from "../support/scratch.js";
import { startServer } from "../support/server.js";

const METRICS_PORT = String(await freePort());
const server = await startServer({ METRICS_PORT, UV_THREADPOOL_SIZE: "2" });

async function scrape() {
  const text = await (await fetch(`http://127.0.0.1:${METRICS_PORT}/metrics`)).text();
  return Object.fromEntries(
    [...text.matchAll(/^kagiban_(\S+) (\S+)$/gm)].map(([, name, value]) => [name, Number(value)]),
  );
}

test("operations are counted and timed by field and outcome, under no label that a client chose", async () => {
  const { email, token } = await server.signUp();
  await server.signin(email, "a guess");
  await server.send("query Chosen { chosen: account { id } __typename }", {}, { token });
  await server.send("query Chosen { chosen }");
  await fetch(`${server.url}/verify`);
  await fetch(`${server.url}/verify/chosen?chosen`);
  await expect.poll(scrape).toMatchObject({
    'operations_total{operation="registerUser",outcome="OK"}': 1,
    'operations_total{operation="signin",outcome="INVALID_CREDENTIALS"}': 1,
    'operations_total{operation="account",outcome="OK"}': 1,
    'operations_total{operation="other",outcome="GRAPHQL_VALIDATION_FAILED"}': 1,
    'operations_total{operation="/verify",outcome="UNAUTHENTICATED"}': 2,
    'operation_duration_seconds_count{operation="signin"}': 1,
  });
  expect(Object.keys(await scrape()).join()).not.toMatch(/chosen/i);
});

test("the hash queue shows what runs and what waits", async () => {
  let release: (matches: boolean) => void;
  vi.spyOn(argon2, "verify").mockReturnValue(
    new Promise((resolve) => {
      release = resolve;
    }),
  );
  const answers = Promise.all(times(4, () => server.signin(newEmail())));
  await expect.poll(scrape).toMatchObject({ hash_queue_running: 1, hash_queue_waiting: 3 });
  release(false);
  await answers;
  expect(await scrape()).toMatchObject({ hash_queue_running: 0, hash_queue_waiting: 0 });
});

test("the outbox shows what waits, for how long, and what became of it", async () => {
  const sent = 'mail_attempts_total{outcome="sent"}';
  await expect.poll(scrape).toMatchObject({ outbox_mails: 0, outbox_oldest_seconds: 0, [sent]: 1 });
  server.mailbox.refusal = 451;
  await server.register();
  await expect
    .poll(async () => (await scrape())['mail_attempts_total{outcome="postponed"}'])
    .toBeGreaterThan(0);
  const { outbox_mails, outbox_oldest_seconds } = await scrape();
  expect([outbox_mails, outbox_oldest_seconds > 0 && outbox_oldest_seconds < 3600]).toEqual([1, true]);
  server.mailbox.refusal = undefined;
  await expect.poll(scrape).toMatchObject({ outbox_mails: 0, [sent]: 2 });
});

test("the public port has no metrics", async () => {
  expect((await fetch(`${server.url}/metrics`)).status).toBe(404);
});
