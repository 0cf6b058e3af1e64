import { createLocalJWKSet, jwtVerify } from "jose";
import { describe, expect, test } from "vitest";
import { PasswordCheck } from "../../src/core/credentials/password-check.js";
import { SecondFactorRule } from "../../src/core/sessions/second-factor-rule.js";
import { grantRoles } from "../../src/features/admin/grant-roles.js";
import { visitsTo } from "../identities/support.js";
import { PASSWORD, tally } from "../support/api.js";
import {
  addPasskey,
  beginCodeSignin,
  eventsOf,
  holdNext,
  NEW_PASSWORD,
  newAdmin,
  newTotpUser,
  passkeyAnswer,
  resetPassword,
  totpOf,
} from "../support/flows.js";
import { startIdentityProvider } from "../support/identity-provider.js";
import { newJar } from "../support/jar.js";
import { askLoopback } from "../support/proxies.js";
import { PUBLIC_FIELDS, rootFieldsOf, sampleCall } from "../support/root-fields.js";
import { PUBLIC_URL, startServer } from "../support/server.js";

const corp = await startIdentityProvider();
const server = await startServer({
  ...corp.settings,
  SECOND_FACTOR_FOR: "Staff, finance",
  SIGNIN_METHODS: "password,passkey,code",
  MAX_SESSIONS_PER_USER: "10",
});
const admin = await newAdmin(server);
const keys = createLocalJWKSet(await (await fetch(`${server.url}/.well-known/jwks.json`)).json());

const REAUTHENTICATION = ["reauthenticate", "requestReauthenticationCode", "beginProviderReauthentication"];
const SETUP = ["beginTotpSetup", "confirmTotpSetup", "beginPasskeySetup", "confirmPasskeySetup"];

async function cover(user, ...moreRoles: string[]) {
  await grantRoles(server.database, user.email, ["staff", ...moreRoles]);
  return user;
}
const stepOf = async (session) =>
  (await server.send("{ account { secondFactorStep } }", {}, session)).data.account.secondFactorStep;
const outcomeOf = async (session) => (await server.call("sessions", {}, session)).outcome;
const sessionOf = ({ result }) => ({ token: result.accessToken });
const passesJwks = (token: string) =>
  jwtVerify(token, keys, { issuer: PUBLIC_URL, audience: PUBLIC_URL }).then(
    () => true,
    () => false,
  );
const byPasskey = async (passkey) =>
  sessionOf(await server.call("signinWithPasskey", { input: await passkeyAnswer(server, passkey) }));

/** The protected fields that do not answer this session with the code. */
async function fieldsOpenTo(session, code: string) {
  const open = [];
  for (const { operation, field } of rootFieldsOf(server.schema)) {
    if ([...PUBLIC_FIELDS, "signout"].includes(field.name)) continue;
    if ((await server.send(sampleCall(operation, field), {}, session)).outcome !== code)
      open.push(field.name);
  }
  return open.sort();
}

async function atProxy(path: string, token: string, headers = {}) {
  const cookie = `__Host-kagiban=${token}`;
  return askLoopback(server.port, {
    path,
    headers: { cookie, "x-forwarded-host": "auth.example.com", "x-forwarded-uri": "/wiki", ...headers },
  });
}

async function newPasskeyUser() {
  const user = await server.signUp();
  const passkey = await addPasskey(server, user);
  return cover({ ...user, passkey });
}

describe("a covered user without a second factor", () => {
  test("can only read the account, set one up and sign out, from the request after the role", async () => {
    const user = await server.signUp();
    expect([await stepOf(user), await outcomeOf(user)]).toEqual([null, "OK"]);
    await cover(user, "admin");
    expect(await stepOf(user)).toBe("SETUP");
    expect(await fieldsOpenTo(user, "SECOND_FACTOR_SETUP_REQUIRED")).toEqual(
      ["account", ...SETUP, ...REAUTHENTICATION].sort(),
    );
    expect((await server.signout(user.token)).outcome).toBe("OK");
  });

  test("gets a token that a service with only the JWKS refuses, by every way in", async () => {
    const [user, person] = [await server.signUp(), corp.addPerson()];
    await visitsTo(server, corp).link(user, person);
    await cover(user);
    const answers = [
      await server.call("signinWithCode", { input: await beginCodeSignin(server, user.email) }),
      await visitsTo(server, corp).signIn(person),
    ];
    expect(answers.map(({ result }) => result.account.secondFactorStep)).toEqual(["SETUP", "SETUP"]);
    const tokens = [
      user.token,
      await server.newToken(user.email),
      ...answers.map(({ result }) => result.accessToken),
    ];
    expect(await Promise.all(tokens.map(passesJwks))).toEqual([true, false, false, false]);
  });

  test("gets 403 at /verify, and is led from /gate to the set-up", async () => {
    const { token } = await cover(await server.signUp());
    const navigation = { "sec-fetch-mode": "navigate" };
    for (const path of ["/verify", "/gate", "/gate/staff"]) {
      expect(await atProxy(path, token)).toMatchObject({
        status: 403,
        body: expect.stringContaining("SECOND_FACTOR_SETUP_REQUIRED"),
      });
    }
    const location = `${PUBLIC_URL}/account/second-factor?return_to=${encodeURIComponent(`${PUBLIC_URL}/wiki`)}`;
    expect(await atProxy("/gate/staff", token, navigation)).toMatchObject({
      status: 302,
      headers: { location },
    });
    expect(await atProxy("/gate", token, { ...navigation, "kagiban-redirect": "401" })).toMatchObject({
      status: 401,
      headers: { location },
    });
    expect(
      (await atProxy("/gate", token, { ...navigation, "x-forwarded-host": "evil.example" })).status,
    ).toBe(403);
  });

  test("who sets one up ends their other sessions, and a bearer token then reauthenticates with it", async () => {
    const user = await cover(await server.signUp());
    const other = await server.newToken(user.email);
    const passkey = await addPasskey(server, user);
    expect([await server.areLive(other), await stepOf(user)]).toEqual([[false], "CONFIRM"]);
    const full = sessionOf(
      await server.call("reauthenticate", { input: { passkey: await passkeyAnswer(server, passkey) } }, user),
    );
    expect([await outcomeOf(full), await passesJwks(full.token)]).toEqual(["OK", true]);
  });

  test("who sets one up by cookie gets a full token at once, and a copy of the old one dies", async () => {
    const { email } = await cover(await server.signUp());
    const jar = newJar(server);
    await jar.signin(email);
    const copy = jar.token();
    const { secret } = (await jar.call("beginTotpSetup")).result;
    await jar.call("confirmTotpSetup", { confirmCode: totpOf(secret) });
    expect([
      (await jar.call("sessions")).outcome,
      await passesJwks(jar.token()),
      await server.areLive(copy),
    ]).toEqual(["OK", true, [false]]);
  });

  test("cannot add a factor from a second session that raced the first", async () => {
    const user = await cover(await server.signUp());
    const intruder = { token: await server.newToken(user.email) };
    const { secret } = (await server.call("beginTotpSetup", {}, intruder)).result;
    const gate = holdNext(SecondFactorRule.prototype, "stepOf");
    const racing = server.call("confirmTotpSetup", { confirmCode: totpOf(secret) }, intruder);
    await gate.reached;
    await addPasskey(server, user);
    gate.release();
    expect((await racing).outcome).toBe("UNAUTHENTICATED");
  });
});

describe("an older one-factor session", () => {
  test("can only read the account and reauthenticate, which needs the factor", async () => {
    const user = await cover(await newTotpUser(server), "admin");
    expect(await stepOf(user)).toBe("CONFIRM");
    expect(await fieldsOpenTo(user, "REAUTHENTICATION_REQUIRED")).toEqual(
      ["account", ...REAUTHENTICATION].sort(),
    );
    expect((await atProxy("/verify", user.token)).status).toBe(403);

    const again = (confirmCode?) =>
      server.call("reauthenticate", { input: { password: PASSWORD, confirmCode } }, user);
    expect((await again()).outcome).toBe("SECOND_FACTOR_REQUIRED");
    const full = sessionOf(await again(totpOf(user.secret)));
    expect([await stepOf(full), (await atProxy("/verify", full.token)).status]).toEqual([null, 200]);
  });

  test("is not what a two-factor session from before the role is, unless its factor was removed since", async () => {
    const [user, careless] = [await server.signUp(), await server.signUp()];
    const [kept, removed] = [await addPasskey(server, user), await addPasskey(server, careless)];
    const sessions = [await byPasskey(kept), await byPasskey(removed)];
    await server.call("removePasskey", { id: removed.storedId }, careless);
    await Promise.all([cover(user), cover(careless)]);
    expect(await Promise.all(sessions.map(stepOf))).toEqual([null, "SETUP"]);
  });

  test("is not started by a password that was checked just before the role was given", async () => {
    const user = await server.signUp();
    await addPasskey(server, user);
    const gate = holdNext(PasswordCheck.prototype, "verify");
    const racing = server.signin(user.email);
    await gate.reached;
    await cover(user);
    gate.release();
    expect((await racing).outcome).toBe("INVALID_CREDENTIALS");
  });
});

describe("a user who has only a passkey", () => {
  test("must use it, and no other, after the password", async () => {
    const [user, stranger] = [await newPasskeyUser(), await newPasskeyUser()];
    const { challengeId, methods } = (await server.signin(user.email)).error.extensions;
    expect(methods).toEqual(["passkey"]);
    const finish = async (passkey) =>
      server.call("verifySecondFactorWithPasskey", {
        challengeId,
        passkey: await passkeyAnswer(server, passkey),
      });
    expect(
      (await server.call("verifySecondFactor", { input: { challengeId, confirmCode: "000000" } })).outcome,
    ).toBe("CODE_EXPIRED");
    expect((await finish(stranger.passkey)).outcome).toBe("INVALID_CREDENTIALS");
    const done = await finish(user.passkey);
    expect([done.result.account.secondFactorStep, (await finish(user.passkey)).outcome]).toEqual([
      null,
      "CODE_EXPIRED",
    ]);
    expect(await eventsOf(server, sessionOf(done))).toContain("SIGNED_IN password and passkey");
  });

  test("is not opened by the mailbox alone: not by a reset, a sign-in code or a code to reauthenticate", async () => {
    const user = await newPasskeyUser();
    const { challengeId } = (await server.call("requestReauthenticationCode", {}, user)).result;
    const mailedCode = {
      challengeId,
      confirmCode: (await server.mailbox.next(user.email, /that it is you/)).code,
    };
    const answers = [
      await server.call("reauthenticate", { input: { mailedCode } }, user),
      await server.call("signinWithCode", { input: await beginCodeSignin(server, user.email) }),
    ];
    await resetPassword(server, user.email);
    answers.push(await server.signin(user.email, NEW_PASSWORD));
    expect(tally(answers)).toEqual({ SECOND_FACTOR_REQUIRED: 3 });
    expect((await server.mailbox.next(user.email, /was reset/)).text).not.toContain("passkeys");
    expect(await outcomeOf(await byPasskey(user.passkey))).toBe("OK");
  });

  test("is not asked for it while the rule does not cover them", async () => {
    const user = await server.signUp();
    await addPasskey(server, user);
    expect((await server.signin(user.email)).outcome).toBe("OK");
  });
});

describe("the last factor", () => {
  test("stays, also when TOTP and the passkey are removed at once", async () => {
    const user = await newTotpUser(server);
    const passkey = await addPasskey(server, user);
    const session = await byPasskey(passkey);
    await cover(user);
    const removeBoth = () =>
      Promise.all([
        server.call("disableTotp", {}, session),
        server.call("removePasskey", { id: passkey.storedId }, session),
      ]);
    expect(tally(await removeBoth())).toEqual({ OK: 1, FORBIDDEN: 1 });
    expect([tally(await removeBoth()).FORBIDDEN, await stepOf(session)]).toEqual([1, null]);
  });

  test("is removed by an admin, which ends the sessions and reopens the set-up", async () => {
    const user = await newPasskeyUser();
    const session = await byPasskey(user.passkey);
    const seenBy = async (reader) =>
      (await server.send(`{ user(id: "${user.id}") { secondFactorRequired hasPasskey } }`, {}, reader)).data
        .user;
    expect(await seenBy(admin)).toEqual({ secondFactorRequired: true, hasPasskey: true });
    expect(await seenBy(await server.signUp())).toEqual({ secondFactorRequired: null, hasPasskey: null });

    await server.call("clearSecondFactor", { id: user.id }, admin);
    expect(await server.areLive(session.token, user.token)).toEqual([false, false]);
    expect(await stepOf({ token: await server.newToken(user.email) })).toBe("SETUP");
    expect((await server.mailbox.next(user.email, /turned off/)).text).toContain("your passkeys");
  });

  test("of a user who is not covered leaves their passkeys and sessions when it is cleared", async () => {
    const user = await newTotpUser(server);
    await addPasskey(server, user);
    await server.call("clearSecondFactor", { id: user.id }, admin);
    expect((await server.call("passkeys", {}, user)).result).toHaveLength(1);
  });
});
