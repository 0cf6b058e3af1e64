import { beforeAll, describe, expect, test } from "vitest";
import { grantRoles } from "../../src/features/admin/grant-roles.js";
import { visitsTo } from "../identities/support.js";
import { PASSWORD } from "../support/api.js";
import {
  addPasskey,
  beginCodeSignin,
  beginReset,
  beginSignin,
  NEW_PASSWORD,
  newTotpUser,
  passkeyAnswer,
  totpOf,
} from "../support/flows.js";
import { startIdentityProvider } from "../support/identity-provider.js";
import { startServer } from "../support/server.js";
import { usesRealStores } from "../support/stores.js";

const corp = await startIdentityProvider("corp", { TRUST_EMAIL: "true" });
const before = await startServer({ ...corp.settings, SIGNIN_METHODS: "Code, passkey、password" });
const OPTIONS = "{ signinOptions { methods signup signupDomains providers { name canReauthenticate } } }";

// What was begun while every method was on.
const [user, withTotp, stranded] = [await before.signUp(), await newTotpUser(before), await before.signUp()];
const passkey = await addPasskey(before, user);
const begun = {
  options: (await before.send(OPTIONS)).data.signinOptions,
  signup: await before.beginSignup(),
  bareSignup: await before.beginSignup({ password: null }),
  reset: await beginReset(before, user.email),
  code: await beginCodeSignin(before, user.email),
  passkey: await passkeyAnswer(before, passkey),
  halfway: await beginSignin(before, withTotp.email),
};
const covered = await before.signUp();
await addPasskey(before, covered);
await grantRoles(before.database, covered.email, ["staff"]);
const person = corp.addPerson();
await visitsTo(before, corp).link(user, person);
const server = await before.restart({
  SIGNIN_METHODS: "none",
  SECOND_FACTOR_FOR: "staff",
  MAX_SESSIONS_PER_USER: "10",
});
const { signIn, beginSignup } = visitsTo(server, corp);

test("signinOptions says what is on", async () => {
  const rest = { signup: "OPEN", signupDomains: [], providers: [{ name: "corp", canReauthenticate: true }] };
  expect(begun.options).toEqual({ methods: ["PASSWORD", "PASSKEY", "CODE"], ...rest });
  expect((await server.send(OPTIONS)).data.signinOptions).toEqual({ methods: [], ...rest });
});

describe("with providers alone", () => {
  const session = {};
  beforeAll(async () => {
    session.token = (await signIn(person)).result.accessToken;
  });
  const form = { email: "new@example.com", firstName: "Anna" };

  test.each([
    ["signin", { input: { email: user.email, password: PASSWORD } }],
    ["registerTemporaryUser", { input: { ...form, password: PASSWORD } }],
    ["registerTemporaryUser", { input: form }],
    ["requestPasswordReset", { email: user.email }],
    ["resetPassword", { input: { ...begun.reset, newPassword: NEW_PASSWORD } }],
    ["changePassword", { input: { currentPassword: PASSWORD, newPassword: NEW_PASSWORD } }],
    ["setPassword", { newPassword: NEW_PASSWORD }],
    ["reauthenticate", { input: { password: PASSWORD } }],
    ["reauthenticate", { input: { passkey: begun.passkey } }],
    ["reauthenticate", { input: { mailedCode: begun.code } }],
    ["requestSigninCode", { email: user.email }],
    ["signinWithCode", { input: begun.code }],
    ["requestReauthenticationCode", {}],
    ["beginPasskeySignin", {}],
    ["signinWithPasskey", { input: begun.passkey }],
    ["beginPasskeySetup", {}],
    ["confirmPasskeySetup", { input: { ...begun.passkey, name: "Key" } }],
  ])("%s is refused, and names the setting (%#)", async (field, variables) => {
    const { outcome, error } = await server.call(field, variables, session);
    expect([outcome, error.message]).toEqual(["FORBIDDEN", expect.stringContaining("SIGNIN_METHODS")]);
  });

  // The embedded store forgets them at a restart.
  test.runIf(usesRealStores)("steps that were begun with another method cannot be finished", async () => {
    const input = { challengeId: begun.halfway, confirmCode: totpOf(withTotp.secret) };
    const answers = [
      await server.confirm(begun.signup.id, begun.signup.code),
      await server.confirm(begun.bareSignup.id, begun.bareSignup.code),
      await server.call("verifySecondFactor", { input }),
    ];
    expect(answers.map(({ outcome }) => outcome)).toEqual(["FORBIDDEN", "FORBIDDEN", "FORBIDDEN"]);
  });

  test("a password and a passkey are no way in, so the identity must stay and the passkey may go", async () => {
    const [{ id }] = (await server.call("identities", {}, session)).result;
    expect((await server.call("removeIdentity", { id }, session)).outcome).toBe("FORBIDDEN");
    expect((await server.call("removePasskey", { id: passkey.storedId }, session)).outcome).toBe("OK");
    expect((await server.mailbox.next(user.email, /passkey was removed/)).text).not.toContain(
      "reset your password",
    );
  });

  test("the mail to an address that has an account does not advise a reset", async () => {
    const { email } = await visitsTo(server, corp).newUser();
    const { text } = (await beginSignup(corp.addPerson({ email }))).mail;
    expect([text.includes("sign in as you did before"), text.includes("password")]).toEqual([true, false]);
  });

  test("a compulsory passkey that is turned off does not reopen the set-up to the mailbox", async () => {
    await server.mailbox.next(covered.email, /passkey was added/);
    const { id, code } = await beginSignup(corp.addPerson({ email: covered.email }));
    const { outcome, error } = await server.confirm(id, code);
    expect([outcome, error.message]).toEqual(["FORBIDDEN", expect.stringContaining("Ask an administrator")]);
    expect((await server.rows("kagibanIdentities")).filter(({ userId }) => userId === covered.id)).toEqual(
      [],
    );
  });

  test("an account that had only a password gets back in by a mailed code, which links the provider", async () => {
    const atCorp = corp.addPerson({ email: stranded.email });
    const { id, code } = await beginSignup(atCorp);
    expect((await server.confirm(id, code)).data.registerUser.account.id).toBe(stranded.id);
    expect((await signIn(atCorp)).result.account.id).toBe(stranded.id);
  });
});
