import { expect, test } from "vitest";
import { tally, times } from "../support/api.js";
import { AccountDocument } from "../support/documents.js";
import { startServer } from "../support/server.js";
import { HOUR, sleep, takeClock } from "../support/time.js";

const server = await startServer({ MAX_SESSIONS_PER_USER: "3", SESSION_IDLE_SECONDS: String(100 * HOUR) });
const outcomesOf = (tokens: string[]) =>
  Promise.all(tokens.map(async (token) => (await server.account(token)).outcome));

test("signing out ends that session at once, and no other", async () => {
  const { email, token } = await server.signUp();
  const other = await server.newToken(email);
  expect((await server.signout(token)).data.signout).toBe(true);
  expect(await outcomesOf([token, other])).toEqual(["UNAUTHENTICATED", "OK"]);
  expect((await server.signout(token)).outcome).toBe("UNAUTHENTICATED");
});

test("requests in flight cannot revive a session that is being ended", async () => {
  const { email } = await server.signUp();
  for (let round = 0; round < 5; round++) {
    const token = await server.newToken(email);
    const answers = await Promise.all(
      times(41, (i) => (i === 20 ? server.signout(token) : server.account(token))),
    );
    expect(answers[20].outcome).toBe("OK");
    expect((await server.account(token)).outcome).toBe("UNAUTHENTICATED");
  }
});

test("a sign-in past the maximum ends the oldest session", async () => {
  const { email, token } = await server.signUp();
  const tokens = [token];
  for (let i = 0; i < 3; i++) tokens.push(await server.newToken(email));
  expect(await outcomesOf(tokens)).toEqual(["UNAUTHENTICATED", "OK", "OK", "OK"]);
});

test("sessions that have ended do not count towards the maximum", async () => {
  const { email, token } = await server.signUp();
  for (let i = 0; i < 3; i++) await server.signout(await server.newToken(email));
  expect((await server.account(token)).outcome).toBe("OK");
});

test("simultaneous sign-ins keep to the maximum", async () => {
  const { email } = await server.signUp();
  const tokens = await Promise.all(times(10, () => server.newToken(email)));
  expect(tally(await Promise.all(tokens.map(server.account)))).toEqual({ OK: 3, UNAUTHENTICATED: 7 });
});

test("a session dies 60 hours after sign-in, even in use", async () => {
  const skip = takeClock();
  const { token } = await server.signUp();
  skip(60 * HOUR - 2);
  expect((await server.account(token)).outcome).toBe("OK");
  skip(2);
  expect((await server.account(token)).outcome).toBe("UNAUTHENTICATED");
});

test("a session lives on while it is used, and dies when it is left idle", async () => {
  const brief = await startServer({ SESSION_IDLE_SECONDS: "3" });
  const idle = await brief.signUp();
  const busy = await brief.signUp();
  for (let i = 0; i < 14; i++) {
    expect((await brief.account(busy.token)).outcome).toBe("OK");
    await sleep(250);
  }
  expect((await brief.account(idle.token)).outcome).toBe("UNAUTHENTICATED");
  await sleep(3000);
  expect((await brief.account(busy.token)).outcome).toBe("UNAUTHENTICATED");
});

test.each(["bearer", "BEARER", "BeArEr "])("the scheme may be written %j", async (scheme) => {
  const { token } = await server.signUp();
  const headers = { authorization: `${scheme} ${token}` };
  expect((await server.send(AccountDocument, {}, { headers })).outcome).toBe("OK");
});
