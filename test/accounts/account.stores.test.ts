import { describe, expect, test } from "vitest";
import { newClient, newEmail, otherThan, PASSWORD, tally, times } from "../support/api.js";
import { beginEmailChange, newTotpUser } from "../support/flows.js";
import { startServer } from "../support/server.js";
import { MINUTE, takeClock } from "../support/time.js";

const server = await startServer({ MAX_SESSIONS_PER_USER: "5" });

describe("a profile", () => {
  const update = (user, input) => server.call("updateProfile", { input }, user);

  test("keeps what is left out, and null clears a reading", async () => {
    const user = await server.signUp({ familyNameKana: "ヤマダ", firstNameKana: "タロウ" });
    const { result } = await update(user, {
      familyName: " 𠮷田 ",
      familyNameKana: "よしだ",
      firstNameKana: null,
    });
    expect(result).toMatchObject({
      familyName: "𠮷田",
      firstName: "太郎",
      familyNameKana: "ヨシダ",
      firstNameKana: null,
    });
    expect((await update(user, {})).result).toEqual(result);
    expect((await server.account(user.token)).data.account).toEqual(result);
    expect((await server.call("users", { search: "ﾖｼﾀﾞ" }, user)).result.nodes).toMatchObject([
      { id: user.id },
    ]);
  });

  test("changes not at all if one field is refused", async () => {
    const user = await server.signUp();
    const { faults } = await update(user, { familyName: null, firstName: "a\nb", familyNameKana: "ア" });
    expect(faults).toEqual(["firstName:INVALID_CHARACTER"]);
    expect((await server.account(user.token)).data.account.familyNameKana).toBeNull();
  });

  test("keeps both of two simultaneous changes", async () => {
    const user = await server.signUp();
    await Promise.all([update(user, { familyName: "Li" }), update(user, { firstName: "Anna" })]);
    expect((await server.call("users", { search: "anna li" }, user)).result.nodes).toMatchObject([
      { id: user.id },
    ]);
  });
});

describe("changing the address", () => {
  const confirm = (user, input) => server.call("confirmEmailChange", { input }, user);

  test("switches only with the code from the new one, tells the old one, and frees it", async () => {
    const user = await server.signUp();
    const { email, input } = await beginEmailChange(server, user);
    expect((await confirm(user, { ...input, confirmCode: otherThan(input.confirmCode) })).outcome).toBe(
      "INVALID_CODE",
    );
    expect((await server.signin(email)).outcome).toBe("INVALID_CREDENTIALS");

    expect((await confirm(user, input)).result).toMatchObject({ id: user.id, email });
    expect((await confirm(user, input)).outcome).toBe("CODE_EXPIRED");
    expect((await server.mailbox.next(user.email, /address was changed/)).text).toContain(email);
    expect((await server.signin(email)).data.signin.account.id).toBe(user.id);
    expect((await server.signUp({ email: user.email })).id).not.toBe(user.id);
  });

  test("to one that is taken gets the same answers, and its owner a mail without a code", async () => {
    const [user, owner] = [await server.signUp(), await server.signUp()];
    async function probe(email: string) {
      const { input, mail } = await beginEmailChange(server, user, email);
      const outcomes = [];
      for (let i = 0; i < 6; i++) {
        outcomes.push((await confirm(user, { ...input, confirmCode: otherThan(input.confirmCode) })).text);
      }
      return { outcomes, hasCode: mail.code !== undefined };
    }
    const free = await probe(newEmail());
    expect(free.hasCode).toBe(true);
    expect(await probe(owner.email)).toEqual({ ...free, hasCode: false });
  });

  test("to one's own is refused", async () => {
    const user = await server.signUp();
    const { faults } = await server.call("requestEmailChange", { newEmail: user.email.toUpperCase() }, user);
    expect(faults).toEqual(["newEmail:UNCHANGED"]);
  });

  test("cannot be confirmed by another user", async () => {
    const user = await server.signUp();
    const { input } = await beginEmailChange(server, user);
    expect((await confirm(await server.signUp(), input)).outcome).toBe("CODE_EXPIRED");
    expect((await confirm(user, input)).outcome).toBe("OK");
  });

  test("of two users who confirm the same one at once, one gets it", async () => {
    const users = [await server.signUp(), await server.signUp()];
    const email = newEmail();
    const moves = [
      await beginEmailChange(server, users[0], email),
      await beginEmailChange(server, users[1], email),
    ];
    expect(tally(await Promise.all(users.map((user, i) => confirm(user, moves[i].input))))).toEqual({
      OK: 1,
      CODE_EXPIRED: 1,
    });
  });

  test("is under the limits on mail", async () => {
    const [user, email] = [await server.signUp(), newEmail()];
    const answers = await Promise.all(
      times(7, () => server.call("requestEmailChange", { newEmail: email }, user)),
    );
    expect(tally(answers)).toEqual({ OK: 5, RATE_LIMITED: 2 });
  });
});

describe("reauthenticating", () => {
  const again = (options, input) => server.call("reauthenticate", { input }, options);

  test("gives a recent token in place of the old, and leaves other sessions alone", async () => {
    const skip = takeClock();
    const user = await server.signUp();
    const other = await server.newToken(user.email);
    skip(10 * MINUTE);
    expect((await server.call("deleteAccount", {}, user)).outcome).toBe("REAUTHENTICATION_REQUIRED");
    const token = (await again(user, { password: PASSWORD })).result.accessToken;
    expect(await server.areLive(user.token, token, other)).toEqual([false, true, true]);
    expect((await server.call("deleteAccount", {}, { token: other })).outcome).toBe(
      "REAUTHENTICATION_REQUIRED",
    );
    expect((await server.call("deleteAccount", {}, { token })).outcome).toBe("OK");
  });

  test("needs the password, under the limits of a sign-in, and a failure ends nothing", async () => {
    const user = { ...(await server.signUp()), client: newClient() };
    expect((await again(user, {})).faults).toEqual(["password:REQUIRED"]);
    const answers = await Promise.all(times(8, () => again(user, { password: "a guess" })));
    expect(tally(answers)).toEqual({ INVALID_CREDENTIALS: 5, RATE_LIMITED: 3 });
    expect((await server.signin(user.email, PASSWORD, user)).outcome).toBe("RATE_LIMITED");
    expect(await server.areLive(user.token)).toEqual([true]);
  });

  test("several times at once makes one session of one", async () => {
    const user = await server.signUp();
    const answers = await Promise.all(times(4, () => again(user, { password: PASSWORD })));
    expect(tally(answers)).toEqual({ OK: 1, UNAUTHENTICATED: 3 });
  });
});

describe("a user's data", () => {
  test("is exported whole, without a secret", async () => {
    const user = await newTotpUser(server, { familyNameKana: "ヤマダ" });
    const { result, text } = await server.call("exportAccount", {}, user);
    expect(result).toMatchObject({
      account: {
        id: user.id,
        email: user.email,
        familyNameKana: "ヤマダ",
        totpEnabled: true,
        language: "en",
      },
      passkeys: [],
      sessions: [{ current: true }],
      auditEvents: [{ type: "TOTP_ENABLED" }, { type: "SIGNED_IN" }, { type: "SIGNED_UP" }],
    });

    const row = (await server.rows("users")).find(({ id }) => id === user.id);
    const withoutPrefix = (column) => column.replace(/^kagiban(.)/, (_, first) => first.toLowerCase());
    const leftOut = Object.keys(row).filter(
      (column) => !(withoutPrefix(column) in result.account) && !column.startsWith("search"),
    );
    expect(leftOut).toEqual([
      "passwordHash",
      "credentialsVersion",
      "totpSeed",
      "totpStep",
      "recoverySalt",
      "recoveryHashes",
      "sessionsFromMs",
      "sparedJti",
      "passwordChanges",
      "kagibanUnproved",
    ]);
    for (const secret of [row.passwordHash, row.totpSeed, row.recoveryHashes[0], user.secret, user.token]) {
      expect(text).not.toContain(secret);
    }
  });

  test("is exported ten times an hour", async () => {
    const user = await server.signUp();
    expect(tally(await Promise.all(times(12, () => server.call("exportAccount", {}, user))))).toEqual({
      OK: 10,
      RATE_LIMITED: 2,
    });
  });

  test("is deleted with every session, all but a bare event, and the address is free again", async () => {
    const user = await server.signUp();
    const other = await server.newToken(user.email);
    await server.signin(user.email, "a guess");
    expect((await server.call("deleteAccount", {}, user)).result).toBe(true);
    for (const token of [user.token, other])
      expect((await server.signout(token)).outcome).toBe("UNAUTHENTICATED");
    expect((await server.signin(user.email)).outcome).toBe("INVALID_CREDENTIALS");
    await server.mailbox.next(user.email, /account was deleted/);

    const rows = [...(await server.rows("users")), ...(await server.rows("auditEvents"))];
    expect(
      rows.filter((row) => new RegExp(`${user.id}|${user.email}`).test(JSON.stringify(row))),
    ).toMatchObject([{ type: "ACCOUNT_DELETED", ipAddress: null, userAgent: null, detail: null }]);
    expect((await server.signUp({ email: user.email })).id).not.toBe(user.id);
  });
});
