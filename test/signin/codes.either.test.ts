import { describe, expect, test } from "vitest";
import { PasswordHasher } from "../../src/platform/passwords/password-hasher.js";
import { newEmail, PASSWORD, tally, times } from "../support/api.js";
import {
  beginCodeSignin,
  beginEmailChange,
  beginReset,
  eventsOf,
  holdNext,
  NEW_PASSWORD,
  newAdmin,
  newTotpUser,
  totpOf,
} from "../support/flows.js";
import { startServer } from "../support/server.js";
import { MINUTE, takeClock } from "../support/time.js";

const server = await startServer({ SIGNIN_METHODS: "password,passkey,code", MAX_SESSIONS_PER_USER: "10" });
const newUser = () => server.signUp({ password: null });
const begin = (email: string) => beginCodeSignin(server, email);
const signin = (input) => server.call("signinWithCode", { input });
const wrong = (input) => ({
  ...input,
  confirmCode: input.confirmCode === "00000001" ? "00000002" : "00000001",
});

describe("a sign-in code", () => {
  test("has 8 digits, may be typed in any width, and works once, also in parallel", async () => {
    const user = await newUser();
    const input = await begin(user.email);
    expect(input.confirmCode).toMatch(/^\d{8}$/);
    const confirmCode = input.confirmCode.replace(/\d/g, (digit) =>
      String.fromCharCode(0xff10 + Number(digit)),
    );
    expect(tally(await Promise.all(times(5, () => signin({ ...input, confirmCode }))))).toEqual({
      OK: 1,
      CODE_EXPIRED: 4,
    });
    expect((await eventsOf(server, user)).filter((event) => event === "SIGNED_IN mailed code")).toHaveLength(
      1,
    );
  });

  test("lasts 10 minutes", async () => {
    const skip = takeClock();
    const { email } = await newUser();
    const [early, late] = [await begin(email), await begin(email)];
    skip(10 * MINUTE - 1);
    expect((await signin(early)).outcome).toBe("OK");
    skip(1);
    expect((await signin(late)).outcome).toBe("CODE_EXPIRED");
  });

  test("takes five guesses, which are recorded", async () => {
    const user = await newUser();
    const input = await begin(user.email);
    expect(tally(await Promise.all(times(8, () => signin(wrong(input)))))).toEqual({
      INVALID_CODE: 5,
      CODE_EXPIRED: 3,
    });
    expect((await signin(input)).outcome).toBe("CODE_EXPIRED");
    expect((await eventsOf(server, user)).filter((event) => event === "CODE_FAILED sign-in")).toHaveLength(5);
  });

  test("is answered and limited alike with and without an account; only the mail differs", async () => {
    const seen = [];
    for (const email of [
      newEmail(),
      (await beginEmailChange(server, await newUser())).email,
      (await newUser()).email,
    ]) {
      const { challengeId } = (await server.call("requestSigninCode", { email })).result;
      const { code } = await server.mailbox.next(email, /sign-in code|No account/);
      const guess = await signin(wrong({ challengeId, confirmCode: code }));
      const more = await Promise.all(times(6, () => server.call("requestSigninCode", { email })));
      seen.push([challengeId.length, guess.text, tally(more).RATE_LIMITED >= 2, code !== undefined]);
    }
    expect(seen.map((each) => each.pop())).toEqual([false, false, true]);
    expect(seen).toEqual(times(3, () => [32, expect.stringContaining("INVALID_CODE"), true]));
  });

  test("comes with a link that is of no use without the challengeId, and that no server sees", async () => {
    const { email } = await newUser();
    const { challengeId } = (await server.call("requestSigninCode", { email })).result;
    const { text, html, code } = await server.mailbox.next(email, /sign-in code/);
    const link = `https://auth.example.com/account/signin/code#code=${code}&for=${challengeId.slice(0, 6)}`;
    expect(text.split("\n")).toContain(link);
    expect(html).toContain(`href="${link.replace("&", "&#38;")}"`);
    expect(text + html).not.toContain(challengeId.slice(0, 7));
  });

  test("serves no other purpose, and no other code serves its purpose", async () => {
    const user = await newUser();
    const [mailedCode, reset] = [await begin(user.email), await beginReset(server, user.email)];
    expect(
      tally([
        await signin(reset),
        await server.call("resetPassword", { input: { ...mailedCode, newPassword: PASSWORD } }),
        await server.call("reauthenticate", { input: { mailedCode } }, user),
      ]),
    ).toEqual({ CODE_EXPIRED: 3 });
  });

  test("dies when the account moves to another address", async () => {
    const user = await newUser();
    const input = await begin(user.email);
    await server.call("confirmEmailChange", { input: (await beginEmailChange(server, user)).input }, user);
    expect((await signin(input)).outcome).toBe("CODE_EXPIRED");
  });

  test("does not let a disabled account in", async () => {
    const { id, email } = await newUser();
    await server.call("disableUser", { id }, await newAdmin(server));
    expect((await signin(await begin(email))).outcome).toBe("ACCOUNT_DISABLED");
  });

  test("is followed by TOTP, and is used up by then", async () => {
    const user = await newTotpUser(server, { password: null });
    const input = await begin(user.email);
    const { code, challengeId } = (await signin(input)).error.extensions;
    expect([code, (await signin(input)).outcome]).toEqual(["SECOND_FACTOR_REQUIRED", "CODE_EXPIRED"]);
    await server.call("verifySecondFactor", { input: { challengeId, confirmCode: totpOf(user.secret) } });
    expect(await eventsOf(server, user)).toContain("SIGNED_IN mailed code and totp");
  });
});

describe("an account without a password", () => {
  async function codeFor(user) {
    const { challengeId } = (await server.call("requestReauthenticationCode", {}, user)).result;
    return { challengeId, confirmCode: (await server.mailbox.next(user.email, /that it is you/)).code };
  }
  const setPassword = (user, newPassword = PASSWORD) => server.call("setPassword", { newPassword }, user);

  test("answers signin as an unknown address does", async () => {
    const { email } = await server.signUp({ password: "" });
    expect((await server.signin(email)).text).toBe((await server.signin(newEmail())).text);
  });

  test("reauthenticates by mailed code, and can then set a password, once", async () => {
    const skip = takeClock();
    const [user, stranger] = [await newUser(), await newUser()];
    skip(10 * MINUTE);
    expect((await setPassword(user)).outcome).toBe("REAUTHENTICATION_REQUIRED");
    const input = { mailedCode: await codeFor(user) };
    expect((await server.call("reauthenticate", { input }, stranger)).outcome).toBe("CODE_EXPIRED");
    expect((await signin(input.mailedCode)).outcome).toBe("CODE_EXPIRED");
    const recent = { token: (await server.call("reauthenticate", { input }, user)).result.accessToken };

    expect((await setPassword(recent, "password")).faults).toEqual(["newPassword:PASSWORD_COMMON"]);
    expect([(await setPassword(recent)).outcome, (await setPassword(recent, NEW_PASSWORD)).outcome]).toEqual([
      "OK",
      "FORBIDDEN",
    ]);
    expect((await server.signin(user.email)).outcome).toBe("OK");
    await server.mailbox.next(user.email, /A password was set/);
    expect((await server.send("{ account { hasPassword signinMethods } }", {}, recent)).data.account).toEqual(
      {
        hasPassword: true,
        signinMethods: ["PASSWORD", "CODE"],
      },
    );
  });

  test("keeps the first of two passwords that are set at once", async () => {
    const user = await newUser();
    const gate = holdNext(PasswordHasher.prototype, "hash");
    const late = setPassword(user, NEW_PASSWORD);
    await gate.reached;
    await setPassword(user);
    gate.release();
    expect([(await late).outcome, (await server.signin(user.email)).outcome]).toEqual(["FORBIDDEN", "OK"]);
  });

  test("is still asked for TOTP when it reauthenticates", async () => {
    const user = await newTotpUser(server, { password: null });
    const again = async (confirmCode?) =>
      (await server.call("reauthenticate", { input: { mailedCode: await codeFor(user), confirmCode } }, user))
        .outcome;
    expect([await again(), await again(totpOf(user.secret))]).toEqual(["SECOND_FACTOR_REQUIRED", "OK"]);
  });
});
