import { beforeEach, describe, expect, test, vi } from "vitest";
import { argon2 } from "../../src/platform/passwords/argon2.js";
import { newClient, newEmail, otherThan, PASSWORD, tally, times } from "../support/api.js";
import { startServer } from "../support/server.js";
import { DAY, HOUR, MINUTE, sleep, takeClock } from "../support/time.js";

// No limit is set here: these are the defaults.
const server = await startServer();
const WRONG = "not the password";

let skip: (seconds: number) => void;
let verify: ReturnType<typeof vi.spyOn>;
beforeEach(() => {
  skip = takeClock();
  // Hundreds of real hashes would only slow these tests down. Each call stands for one.
  verify = vi.spyOn(argon2, "verify").mockImplementation(async (_hash, password) => password === PASSWORD);
});

const waitOf = ({ error }) => error?.extensions.retryAfterSeconds;
const atOnce = async (count: number, send) => tally(await Promise.all(times(count, send)));

describe("failed sign-ins for one address from one client", () => {
  test("five, then a wait that doubles from a minute up to an hour", async () => {
    const { email } = await server.signUp();
    const from = { client: newClient() };
    expect(await atOnce(5, () => server.signin(email, WRONG, from))).toEqual({ INVALID_CREDENTIALS: 5 });

    for (const minutes of [1, 2, 4, 8, 16, 32, 60, 60]) {
      const refused = await server.signin(email, PASSWORD, from);
      expect([refused.status, refused.outcome, waitOf(refused)]).toEqual([
        200,
        "RATE_LIMITED",
        minutes * MINUTE,
      ]);
      skip(minutes * MINUTE - 1);
      expect(waitOf(await server.signin(email, WRONG, from))).toBe(1);
      skip(1);
      expect((await server.signin(email, WRONG, from)).outcome).toBe("INVALID_CREDENTIALS");
    }
    expect((await server.signin(email)).outcome).toBe("OK");
    skip(HOUR);
    expect((await server.signin(email, PASSWORD, from)).outcome).toBe("OK");
  });

  test("200 at once get five hashes, and after the wait one more", async () => {
    const [email, from] = [newEmail(), { client: newClient() }];
    const guess = () => server.signin(email, WRONG, from);
    expect(await atOnce(200, guess)).toEqual({ INVALID_CREDENTIALS: 5, RATE_LIMITED: 195 });
    skip(MINUTE);
    expect(await atOnce(200, guess)).toEqual({ INVALID_CREDENTIALS: 1, RATE_LIMITED: 199 });
    expect(verify).toHaveBeenCalledTimes(6);
  });

  test("count however the address is spelled, and are forgotten after a day", async () => {
    const from = { client: newClient() };
    for (const email of [
      "ken@example.com",
      "KEN@example.com",
      " ken@example.com",
      "ｋen@example.com",
      "ken@Example.com",
    ]) {
      await server.signin(email, WRONG, from);
    }
    expect((await server.signin("Ken@example.com", WRONG, from)).outcome).toBe("RATE_LIMITED");
    skip(DAY);
    expect(await atOnce(6, () => server.signin("ken@example.com", WRONG, from))).toEqual({
      INVALID_CREDENTIALS: 5,
      RATE_LIMITED: 1,
    });
  });

  test("a success gives back its own count and no other", async () => {
    const { email } = await server.signUp();
    const from = { client: newClient() };
    await atOnce(4, () => server.signin(email, WRONG, from));
    for (let i = 0; i < 3; i++) expect((await server.signin(email, PASSWORD, from)).outcome).toBe("OK");
    expect(await atOnce(2, () => server.signin(email, WRONG, from))).toEqual({
      INVALID_CREDENTIALS: 1,
      RATE_LIMITED: 1,
    });
  });
});

describe("failed sign-ins for one address from all clients", () => {
  test("100 in any hour, which does not lock out the owner's own client", async () => {
    const home = { client: newClient() };
    const { email } = await server.signUp({}, home);
    await atOnce(40, () => server.signin(email, WRONG));
    skip(10 * MINUTE);
    expect(await atOnce(160, () => server.signin(email, WRONG))).toEqual({
      INVALID_CREDENTIALS: 60,
      RATE_LIMITED: 100,
    });
    expect(verify).toHaveBeenCalledTimes(100);

    expect(waitOf(await server.signin(email))).toBe(50 * MINUTE);
    expect((await server.signin(email, PASSWORD, home)).outcome).toBe("OK");
    skip(50 * MINUTE);
    expect(await atOnce(50, () => server.signin(email, WRONG))).toEqual({
      INVALID_CREDENTIALS: 40,
      RATE_LIMITED: 10,
    });
  });

  test("a client becomes known by signing in, and only for that address", async () => {
    const [own, other] = [await server.signUp(), await server.signUp()];
    const cafe = { client: newClient() };
    await server.signin(own.email, PASSWORD, cafe);
    for (const { email } of [own, other]) await atOnce(100, () => server.signin(email, WRONG));
    expect((await server.signin(own.email, PASSWORD, cafe)).outcome).toBe("OK");
    expect((await server.signin(other.email, PASSWORD, cafe)).outcome).toBe("RATE_LIMITED");
  });
});

describe("failed sign-ins from one client to all addresses", () => {
  test("100 an hour", async () => {
    const from = { client: newClient() };
    expect(await atOnce(200, () => server.signin(newEmail(), WRONG, from))).toEqual({
      INVALID_CREDENTIALS: 100,
      RATE_LIMITED: 100,
    });
    expect(verify).toHaveBeenCalledTimes(100);
    expect(waitOf(await server.signin(newEmail(), WRONG, from))).toBe(HOUR);
  });

  test("an office behind one address can sign in all day", async () => {
    const { email } = await server.signUp();
    const office = { client: newClient() };
    for (let i = 0; i < 30; i++)
      expect(await atOnce(4, () => server.signin(email, PASSWORD, office))).toEqual({ OK: 4 });
  });
});

test("wrong codes for one address: 20 a day over all its sign-ups", async () => {
  const email = newEmail();
  for (let signups = 0; signups < 4; signups++) {
    const { id, code } = await server.beginSignup({ email });
    expect(await atOnce(5, () => server.confirm(id, otherThan(code)))).toEqual({ INVALID_CODE: 5 });
  }
  skip(DAY - MINUTE);
  const { id, code } = await server.beginSignup({ email });
  for (let i = 0; i < 6; i++) expect(waitOf(await server.confirm(id, code))).toBe(MINUTE);
  skip(MINUTE);
  expect((await server.confirm(id, code)).outcome).toBe("OK");
});

describe("mails", () => {
  test("to one address: 5 an hour, resends included, and a refusal costs no hash", async () => {
    const { id, email } = await server.beginSignup();
    await server.resend(id);
    const hash = vi.spyOn(argon2, "hash");
    expect(await atOnce(20, () => server.register({ email }))).toEqual({ OK: 3, RATE_LIMITED: 17 });
    expect(hash).toHaveBeenCalledTimes(3);
    expect(waitOf(await server.resend(id))).toBe(HOUR);
    skip(HOUR);
    expect((await server.register({ email })).outcome).toBe("OK");
  });

  test("to one address: strangers cannot use up the owner's", async () => {
    const home = { client: newClient() };
    const { email } = await server.signUp({}, home);
    expect(await atOnce(6, () => server.register({ email }))).toEqual({ OK: 4, RATE_LIMITED: 2 });
    expect(await atOnce(6, () => server.register({ email }, home))).toEqual({ OK: 5, RATE_LIMITED: 1 });
  });

  test("from one client: 30 an hour, of which refused input takes none", async () => {
    const from = { client: newClient() };
    await atOnce(5, () => server.register({ password: "short" }, from));
    expect(await atOnce(40, () => server.register({}, from))).toEqual({ OK: 30, RATE_LIMITED: 10 });
  });

  test("aliases gain nothing", async () => {
    const { id } = await server.beginSignup();
    const fields = times(20, (i) => `r${i}: resendConfirmCode(temporaryUserId: "${id}")`);
    const { error } = await server.send(`mutation { ${fields.join(" ")} }`);
    expect(error).toMatchObject({ path: ["r4"], extensions: { code: "RATE_LIMITED" } });
  });
});

test("aliases gain no guesses at a password", async () => {
  const [email, from] = [newEmail(), { client: newClient() }];
  const fields = times(
    20,
    (i) => `s${i}: signin(input: { email: "${email}", password: "guess ${i}" }) { accessToken }`,
  );
  for (let i = 0; i < 7; i++) await server.send(`mutation { ${fields.join(" ")} }`, {}, from);
  expect(verify).toHaveBeenCalledTimes(5);
});

test("each limit is a setting", async () => {
  const strict = await startServer({
    SIGNIN_FAILURES_BEFORE_WAIT: "1",
    SIGNIN_FIRST_WAIT_SECONDS: "7",
    SIGNIN_MAX_WAIT_SECONDS: "9",
    SIGNIN_FAILURES_PER_EMAIL_PER_HOUR: "3",
    SIGNIN_FAILURES_PER_CLIENT_PER_HOUR: "4",
    WRONG_CODES_PER_EMAIL_PER_DAY: "2",
    MAILS_PER_EMAIL_PER_HOUR: "2",
    MAILS_PER_CLIENT_PER_HOUR: "3",
    KNOWN_CLIENT_SECONDS: "1",
  });
  const [email, from, home] = [newEmail(), { client: newClient() }, { client: newClient() }];
  await strict.signUp({ email }, home);
  for (const seconds of [7, 9]) {
    await strict.signin(email, WRONG, from);
    expect(waitOf(await strict.signin(email, WRONG, from))).toBe(seconds);
    skip(seconds);
  }
  expect((await atOnce(5, () => strict.signin(email, WRONG))).INVALID_CREDENTIALS).toBe(1);
  expect((await atOnce(5, () => strict.signin(newEmail(), WRONG, from))).INVALID_CREDENTIALS).toBe(2);
  expect((await atOnce(5, () => strict.register({}, from))).OK).toBe(3);
  const { id, code } = await strict.beginSignup();
  expect((await atOnce(5, () => strict.resend(id))).OK).toBe(1);
  expect((await atOnce(5, () => strict.confirm(id, otherThan(code)))).INVALID_CODE).toBe(2);
  await sleep(1000);
  expect((await strict.signin(email, PASSWORD, home)).outcome).toBe("RATE_LIMITED");
});
