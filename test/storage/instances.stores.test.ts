import { sql } from "kysely";
import { describe, expect, test } from "vitest";
import { newClient, newEmail, tally, times } from "../support/api.js";
import { startMailbox } from "../support/mailbox.js";
import { startServer, testEnvironment } from "../support/server.js";
import { newDatabase, usesRealStores } from "../support/stores.js";
import { until } from "../support/time.js";

test("accounts outlive a restart; sessions do in Redis, and not in the process", async () => {
  const before = await startServer();
  const { email, token } = await before.signUp();
  const after = await before.restart();
  expect((await after.account(token)).outcome).toBe(usesRealStores ? "OK" : "UNAUTHENTICATED");
  expect((await after.signin(email)).outcome).toBe("OK");
});

test("another ENCRYPTION_SECRET stops the start and harms nothing", async () => {
  const before = await startServer();
  const { email } = await before.signUp();
  await expect(before.restart({ ENCRYPTION_SECRET: "x".repeat(32) })).rejects.toThrow(
    /^ENCRYPTION_SECRET is not the one/,
  );
  expect((await (await before.startTwin()).signin(email)).outcome).toBe("OK");
});

test("a database from a newer release stops the start", async () => {
  const server = await startServer();
  await sql`insert into kagiban_migrations values ('9999-future', '9999')`.execute(server.database);
  await expect(server.restart()).rejects.toThrow(/newer release/);
});

describe.runIf(usesRealStores)("on PostgreSQL and Redis (needs TEST_DATABASE_URL and TEST_REDIS_URL)", () => {
  async function startTogether(count: number) {
    const mailbox = await startMailbox();
    const environment = await testEnvironment(mailbox, { JWT_PRIVATE_KEY: "", ENCRYPTION_SECRET: "" });
    return Promise.all(times(count, () => startServer(environment, mailbox)));
  }

  test("instances start together on an empty database and keys folder, and act as one", async () => {
    const [a, b, c] = await startTogether(3);
    const { id, code, email } = await a.beginSignup();
    const confirmations = await Promise.all(times(20, (i) => [a, b, c][i % 3].confirm(id, code)));
    expect(tally(confirmations)).toEqual({ OK: 1, CODE_EXPIRED: 19 });

    const token = await b.newToken(email);
    for (const instance of [a, b, c]) expect((await instance.account(token)).outcome).toBe("OK");
    await c.signout(token);
    for (const instance of [a, b, c]) expect((await instance.account(token)).outcome).toBe("UNAUTHENTICATED");

    const from = { client: newClient() };
    const guesses = await Promise.all(times(30, (i) => [a, b, c][i % 3].signin(email, "a guess", from)));
    expect(tally(guesses)).toEqual({ INVALID_CREDENTIALS: 5, RATE_LIMITED: 25 });
  });

  test("two instances send each mail once", async () => {
    const [a] = await startTogether(2);
    const emails = times(40, newEmail);
    await a.mailbox.stop();
    await Promise.all(emails.map((email) => a.register({ email })));
    // Held until both instances are sending, since one alone sends four at a time.
    a.mailbox.hold = until(() => a.mailbox.attempts.length > 4);
    await a.mailbox.start();
    await until(async () => (await a.rows("outbox")).length === 0);
    expect(a.mailbox.attempts.sort()).toEqual(emails.sort());
  });

  test("a database that cannot hold every name stops the start", async () => {
    const DATABASE_URL = await newDatabase("encoding 'LATIN1' locale 'C' template template0");
    await expect(startServer({ DATABASE_URL })).rejects.toThrow(/encoding UTF8/);
  });
});
