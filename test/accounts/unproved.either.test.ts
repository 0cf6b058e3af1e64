// Accounts whose email address nobody has proved: from `createUser`, or imported with a stranger's ways in.

import { describe, expect, test, vi } from "vitest";
import { Users } from "../../src/core/accounts/users.js";
import { KnownNetworks } from "../../src/core/limits/known-networks.js";
import { createKey } from "../../src/features/service-keys/key-ring.js";
import { visitsTo } from "../identities/support.js";
import { newEmail, PASSWORD, tally } from "../support/api.js";
import {
  addPasskey,
  beginCodeSignin,
  beginEmailChange,
  beginSignin,
  eventsOf,
  holdNext,
  NEW_PASSWORD,
  newAdmin,
  newTotpUser,
  passkeyAnswer,
  resetPassword,
  totpOf,
} from "../support/flows.js";
import { settingsFor, startIdentityProvider } from "../support/identity-provider.js";
import { startServer } from "../support/server.js";

const corp = await startIdentityProvider("corp", { TRUST_EMAIL: "true" });

async function start(settings) {
  const server = await startServer({ ...settingsFor(corp), MAX_SESSIONS_PER_USER: "10", ...settings });
  const key = { token: await createKey(server.database, "backend", false) };
  const input = () => ({ email: newEmail(), firstName: "Hanako" });
  return {
    ...server,
    ...visitsTo(server, corp),
    beginPlainSignup: server.beginSignup,
    create: async () => (await server.call("createUser", { input: input() }, key)).result,
    update: ({ id }, values) =>
      server.database.updateTable("users").set(values).where("id", "=", id).execute(),
    rowOf: async ({ id }) => (await server.rows("users")).find((row) => row.id === id),
  };
}

const server = await start({ SIGNIN_METHODS: "password,passkey,code", SECOND_FACTOR_FOR: "staff" });
const unprove = (user, values = {}) => server.update(user, { kagibanUnproved: true, ...values });
const signinWithCode = async (email: string) =>
  server.call("signinWithCode", { input: await beginCodeSignin(server, email) });

describe("the first proof of a mailbox", () => {
  test.each([
    ["a sign-in code", async (email) => (await signinWithCode(email)).result.accessToken],
    [
      "a reset",
      async (email) => {
        await resetPassword(server, email);
        return (await server.signin(email, NEW_PASSWORD)).data.signin.accessToken;
      },
    ],
  ])("by %s removes all that a stranger has left, once", async (_, prove) => {
    const squatter = await server.signUp({}, { headers: { "accept-language": "ja" } });
    const { email } = squatter;
    const passkey = await addPasskey(server, squatter);
    const person = corp.addPerson({ email });
    expect((await server.link(squatter, person)).outcome).toBe("OK");
    const move = await beginEmailChange(server, squatter);
    const home = { client: "10.250.0.1" };
    await server.signin(email, PASSWORD, home);
    await unprove(squatter);

    const owner = { token: await prove(email) };
    expect(await server.areLive(squatter.token, owner.token)).toEqual([false, true]);
    expect((await server.signin(email)).outcome).toBe("INVALID_CREDENTIALS");
    expect((await server.signIn(person)).outcome).toBe("SIGNUP_REQUIRED");
    const input = await passkeyAnswer(server, passkey);
    expect((await server.call("signinWithPasskey", { input })).outcome).toBe("INVALID_CREDENTIALS");
    expect((await server.call("confirmEmailChange", move, owner)).outcome).toBe("CODE_EXPIRED");
    expect(await server.rowOf(squatter)).toMatchObject({ kagibanUnproved: null, language: "en" });
    expect((await server.mailbox.next(email, /以前のサインイン方法/)).text).toMatch(
      /linked accounts were removed/,
    );

    const remember = vi.spyOn(KnownNetworks.prototype, "remember");
    await server.call("signinWithCode", { input: await beginCodeSignin(server, email) }, home);
    expect(await remember.mock.results[0].value).toMatchObject({ wasKnown: false });
    expect(await server.areLive(owner.token)).toEqual([true]);
    expect((await eventsOf(server, owner)).filter((event) => /PROVED|REMOVED/.test(event))).toEqual([
      "IDENTITY_REMOVED corp",
      "EMAIL_PROVED",
    ]);
  });

  test("shuts a stranger out although their TOTP stops the owner, until an admin clears it", async () => {
    const squatter = await newTotpUser(server);
    await unprove(squatter);
    const challengeId = await beginSignin(server, squatter.email);
    expect((await signinWithCode(squatter.email)).outcome).toBe("SECOND_FACTOR_REQUIRED");
    expect(await server.areLive(squatter.token)).toEqual([false]);
    const input = { challengeId, confirmCode: totpOf(squatter.secret) };
    expect((await server.call("verifySecondFactor", { input })).outcome).toBe("CODE_EXPIRED");
    await server.call("clearSecondFactor", { id: squatter.id }, await newAdmin(server));
    expect((await signinWithCode(squatter.email)).outcome).toBe("OK");
  });

  test("keeps a compulsory passkey, which the owner can then go on with", async () => {
    const user = await server.signUp();
    const passkey = await addPasskey(server, user);
    await unprove(user, { roles: ["staff"] });
    const { challengeId } = (await signinWithCode(user.email)).error.extensions;
    const variables = { challengeId, passkey: await passkeyAnswer(server, passkey) };
    expect((await server.call("verifySecondFactorWithPasskey", variables)).outcome).toBe("OK");
  });

  test("is not hindered by a stranger who changes the password, nor outlived by their sign-in", async () => {
    const squatter = await server.signUp();
    await unprove(squatter);
    const input = await beginCodeSignin(server, squatter.email);
    const change = { currentPassword: PASSWORD, newPassword: NEW_PASSWORD };
    expect((await server.call("changePassword", { input: change }, squatter)).outcome).toBe("OK");
    const gate = holdNext(Users.prototype, "findStored");
    const late = server.signin(squatter.email, NEW_PASSWORD);
    await gate.reached;
    expect((await server.call("signinWithCode", { input })).outcome).toBe("OK");
    gate.release();
    expect((await late).outcome).toBe("INVALID_CREDENTIALS");
  });

  test("happens once when two requests race", async () => {
    const { email } = await server.create();
    const input = await beginCodeSignin(server, email);
    const gate = holdNext(Users.prototype, "findStored");
    const late = server.call("signinWithCode", { input });
    await gate.reached;
    const first = await server.call("signinWithCode", { input });
    gate.release();
    expect(tally([first, await late])).toEqual({ OK: 1, CODE_EXPIRED: 1 });
    expect(await server.areLive(first.result.accessToken)).toEqual([true]);
  });

  test("is no wrong code, no code of a disabled account, and no code that reauthenticates", async () => {
    const user = await server.signUp();
    await unprove(user);
    const input = await beginCodeSignin(server, user.email);
    const wrong = { ...input, confirmCode: input.confirmCode === "00000000" ? "00000001" : "00000000" };
    expect((await server.call("signinWithCode", { input: wrong })).outcome).toBe("INVALID_CODE");

    const { challengeId } = (await server.call("requestReauthenticationCode", {}, user)).result;
    const mailedCode = { challengeId, confirmCode: (await server.mailbox.next(user.email)).code };
    expect((await server.call("reauthenticate", { input: { mailedCode } }, user)).outcome).toBe("OK");

    await server.update(user, { disabled: true });
    expect((await server.call("signinWithCode", { input })).outcome).toBe("ACCOUNT_DISABLED");
    expect(await server.rowOf(user)).toMatchObject({
      kagibanUnproved: true,
      passwordHash: expect.any(String),
    });
  });

  test("is not needed after a confirmed change of email address, which voids the old address's code", async () => {
    const user = await server.signUp();
    await unprove(user);
    const input = await beginCodeSignin(server, user.email);
    const move = await beginEmailChange(server, user);
    await server.call("confirmEmailChange", move, user);
    expect((await server.call("signinWithCode", { input })).outcome).toBe("CODE_EXPIRED");
    expect((await signinWithCode(move.email)).outcome).toBe("OK");
    expect((await server.signin(move.email)).outcome).toBe("OK");
  });
});

describe("the owner of an account from createUser", () => {
  test("is told by a plain sign-up to use a code, and gets in with one", async () => {
    const { id, email } = await server.create();
    const { mail } = await server.beginPlainSignup({ email });
    expect([mail.code, mail.text]).toEqual([
      undefined,
      expect.stringMatching(/made for you.*with a code by mail/s),
    ]);
    expect((await signinWithCode(email)).result.account).toMatchObject({ id, hasPassword: false });
  });

  test("gets in by a reset or through a provider, also where sign-up is closed", async () => {
    const closed = await start({ SIGNUP: "closed" });
    const [byReset, byProvider] = [await closed.create(), await closed.create()];
    const { mail } = await closed.beginPlainSignup({ email: byReset.email });
    expect(mail.text).toMatch(/made for you.*reset the password/s);
    await resetPassword(closed, byReset.email);
    expect((await closed.mailbox.next(byReset.email, /Your password was/)).subject).toMatch(/was set$/);
    expect((await closed.signin(byReset.email, NEW_PASSWORD)).data.signin.account.id).toBe(byReset.id);

    // A provider's word alone proves nothing: `beginSignup` goes on from its SIGNUP_REQUIRED.
    const person = corp.addPerson({ email: byProvider.email });
    const { id, code } = await closed.beginSignup(person);
    expect((await closed.confirm(id, code)).data.registerUser.account.id).toBe(byProvider.id);
    expect((await closed.rowOf(byProvider)).kagibanUnproved).toBeNull();
    expect((await closed.signIn(person)).result.account.id).toBe(byProvider.id);
  });
});
