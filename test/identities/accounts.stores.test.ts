// Which account a provider's identity leads to.

import { describe, expect, test } from "vitest";
import { Identities } from "../../src/core/identities/identities.js";
import { newEmail, PASSWORD, tally, times } from "../support/api.js";
import {
  addPasskey,
  eventsOf,
  holdNext,
  NEW_PASSWORD,
  newAdmin,
  newTotpUser,
  resetPassword,
  totpOf,
} from "../support/flows.js";
import { settingsFor, startIdentityProvider } from "../support/identity-provider.js";
import { startServer } from "../support/server.js";
import { MINUTE, takeClock } from "../support/time.js";
import { visitsTo } from "./support.js";

const corp = await startIdentityProvider("corp", { TRUST_EMAIL: "true", LABEL: "Corp" });
const social = await startIdentityProvider("social");
const server = await startServer({ ...settingsFor(corp, social), MAX_SESSIONS_PER_USER: "10" });
const admin = await newAdmin(server);
const { answer, signIn, newUser, link, beginSignup } = visitsTo(server, corp);
const atSocial = visitsTo(server, social);

const identitiesOf = async (user) => (await server.call("identities", {}, user)).result;
const remove = (user, { id }) => server.call("removeIdentity", { id }, user);

describe("a new identity", () => {
  test("with a vouched address and a name gets an account without a password, and is known from then on", async () => {
    const person = corp.addPerson({ email: "Hanako.Y@Example.com", family_name: "山田", given_name: "花子" });
    const { account, accessToken: token } = (await signIn(person)).result;
    expect(account).toMatchObject({
      email: "hanako.y@example.com",
      familyName: "山田",
      firstName: "花子",
      hasPassword: false,
    });

    person.email = newEmail();
    expect((await signIn(person)).result.account).toEqual(account);
    expect(await identitiesOf({ token })).toMatchObject([
      { provider: "corp", label: "Corp", email: person.email },
    ]);
    expect(await eventsOf(server, { token })).toEqual([
      "SIGNED_UP",
      "IDENTITY_LINKED corp",
      "SIGNED_IN provider corp",
      "SIGNED_IN provider corp",
    ]);
    await server.mailbox.next(account.email, /New sign-in/);
  });

  test.each([
    ["an address that is not vouched for", { email_verified: false }],
    ["no address", { email: undefined }],
    ["an address that only looks like ASCII", { email: "\u212aelvin@example.com" }],
    ["a malformed address", { email: "a,b@example.com" }],
    ["no name", { given_name: undefined, family_name: undefined }],
    ["only a broken name", { given_name: "a\0b", family_name: undefined }],
  ])("with %s gets no account", async (_, claims) => {
    const before = (await server.rows("users")).length;
    expect((await signIn(corp.addPerson(claims))).outcome).toBe("SIGNUP_REQUIRED");
    expect(await server.rows("users")).toHaveLength(before);
  });

  test("whose address has an account is not linked, however well it is vouched for", async () => {
    const victim = await server.signUp();
    const person = corp.addPerson({ email: victim.email });
    expect((await signIn(person)).outcome).toBe("SIGNUP_REQUIRED");
    const { mail } = await beginSignup(person);
    expect([mail.subject, mail.code]).toEqual([expect.stringContaining("already have"), undefined]);
    expect(mail.text).toMatch(/reset it.*To sign in with Corp from then on, link it/s);
    expect(await identitiesOf(victim)).toEqual([]);
  });

  test("from an issuer that is not trusted is answered alike with and without an account", async () => {
    for (const email of [admin.email, newEmail()]) {
      expect((await atSocial.signIn(social.addPerson({ email }))).error.extensions).toEqual({
        code: "SIGNUP_REQUIRED",
        challengeId: expect.stringMatching(/^\w{32}$/),
        expiresAt: expect.any(String),
        provider: "social",
        email,
        familyName: "Yamada",
        firstName: "Hanako",
      });
    }
  });

  test("is another than the same subject at another issuer", async () => {
    const { person } = await newUser();
    expect((await atSocial.signIn(social.addPerson(person))).outcome).toBe("SIGNUP_REQUIRED");
  });

  test("that signs in from several tabs at once gets one account", async () => {
    const person = corp.addPerson();
    const inputs = await Promise.all(times(4, () => answer(person)));
    const answers = await Promise.all(inputs.map((input) => server.call("signinWithProvider", { input })));
    expect(tally(answers)).toEqual({ OK: 4 });
    expect(new Set(answers.map(({ result }) => result.account.id)).size).toBe(1);
  });
});

describe("a sign-up with providerChallengeId", () => {
  const challengeOf = async (person) => (await atSocial.signIn(person)).error.extensions.challengeId;

  test("proves any address by mail, and needs no password", async () => {
    const person = social.addPerson();
    const { id, code, email } = await atSocial.beginSignup(person, newEmail());
    expect((await atSocial.signIn(person)).outcome).toBe("SIGNUP_REQUIRED");
    expect((await server.confirm(id, code)).outcome).toBe("OK");
    expect((await atSocial.signIn(person)).result.account).toMatchObject({ email, hasPassword: false });
  });

  test("uses it once, and not for a form that is refused", async () => {
    const providerChallengeId = await challengeOf(social.addPerson());
    expect((await server.register({ email: "no", providerChallengeId })).outcome).toBe("BAD_USER_INPUT");
    const answers = await Promise.all(times(3, () => server.register({ providerChallengeId })));
    expect(tally(answers)).toEqual({ OK: 1, CODE_EXPIRED: 2 });
  });

  test("must come within 10 minutes", async () => {
    const providerChallengeId = await challengeOf(social.addPerson());
    takeClock()(10 * MINUTE);
    expect((await server.register({ providerChallengeId })).outcome).toBe("CODE_EXPIRED");
  });

  test("makes no account if the identity was linked elsewhere meanwhile", async () => {
    const person = social.addPerson();
    const { id, code, email } = await atSocial.beginSignup(person);
    await atSocial.link(await server.signUp(), person);
    expect((await server.confirm(id, code)).outcome).toBe("CODE_EXPIRED");
    expect((await server.call("userByEmail", { email }, admin)).result).toBeNull();
  });

  const strand = ({ id }) =>
    server.database.updateTable("users").set({ passwordHash: null }).where("id", "=", id).execute();

  test("links an account that has no way in, and its second factor still applies", async () => {
    const user = await newTotpUser(server);
    await server.mailbox.next(user.email, /Two-step/);
    await strand(user);
    const person = corp.addPerson({ email: user.email });
    const { id, code, mail } = await beginSignup(person);
    expect(mail.subject).toBe("Your code to link Corp to Kagiban");
    const { challengeId, code: outcome } = (await server.confirm(id, code)).error.extensions;
    expect([outcome, await identitiesOf(user)]).toEqual(["SECOND_FACTOR_REQUIRED", []]);
    const input = { challengeId, confirmCode: totpOf(user.secret) };
    expect((await server.call("verifySecondFactor", { input })).outcome).toBe("OK");
    expect(await identitiesOf(user)).toHaveLength(1);
  });

  test("links only one of two identities that wait for the second factor", async () => {
    const user = await newTotpUser(server);
    await server.mailbox.next(user.email, /Two-step/);
    await strand(user);
    const inputs = [];
    for (const confirmCode of user.recoveryCodes.slice(0, 2)) {
      const { id, code } = await beginSignup(corp.addPerson({ email: user.email }));
      inputs.push({
        challengeId: (await server.confirm(id, code)).error.extensions.challengeId,
        confirmCode,
      });
    }
    const answers = await Promise.all(inputs.map((input) => server.call("verifySecondFactor", { input })));
    expect([tally(answers), (await identitiesOf(user)).length]).toEqual([{ OK: 1, CODE_EXPIRED: 1 }, 1]);
  });

  test("does not link an account that has got a way in since the mail, or was disabled", async () => {
    const [reset, disabled] = [await server.signUp(), await server.signUp()];
    await Promise.all([reset, disabled].map(strand));
    const signups = await Promise.all(
      [reset, disabled].map(({ email }) => beginSignup(corp.addPerson({ email }))),
    );
    await resetPassword(server, reset.email);
    await server.call("disableUser", { id: disabled.id }, admin);
    const answers = await Promise.all(signups.map(({ id, code }) => server.confirm(id, code)));
    expect(answers.map(({ outcome }) => outcome)).toEqual(["CODE_EXPIRED", "ACCOUNT_DISABLED"]);
    for (const { id } of [reset, disabled])
      expect((await server.call("userIdentities", { id }, admin)).result).toEqual([]);
  });
});

describe("a linked identity", () => {
  test("signs its account in until it is removed, and both changes send a notice", async () => {
    const [user, person] = [await server.signUp(), corp.addPerson()];
    const identity = (await link(user, person)).result;
    expect((await link(user, person)).result.id).toBe(identity.id);
    await server.mailbox.next(user.email, /Corp was linked/);
    expect((await signIn(person)).result.account.id).toBe(user.id);

    expect((await remove(admin, identity)).outcome).toBe("NOT_FOUND");
    expect((await remove(user, identity)).outcome).toBe("OK");
    await server.mailbox.next(user.email, /Corp was unlinked/);
    expect((await signIn(person)).result.account.id).not.toBe(user.id);
    expect((await eventsOf(server, user)).filter((event) => event.startsWith("IDENTITY"))).toEqual([
      "IDENTITY_LINKED corp",
      "IDENTITY_REMOVED corp",
    ]);
  });

  test("belongs to one account, also when two link it at once", async () => {
    const [person, users] = [corp.addPerson(), [await server.signUp(), await server.signUp()]];
    expect(tally(await Promise.all(users.map((user) => link(user, person))))).toEqual({
      OK: 1,
      FORBIDDEN: 1,
    });
  });

  test("is followed by TOTP, and its removal ends a sign-in that waits for it", async () => {
    const [user, person] = [await newTotpUser(server), corp.addPerson()];
    const identity = (await link(user, person)).result;
    const [first, second] = [
      (await signIn(person)).error.extensions,
      (await signIn(person)).error.extensions,
    ];
    expect(first).toMatchObject({ code: "SECOND_FACTOR_REQUIRED", methods: ["totp"] });
    const verify = ({ challengeId }, confirmCode) =>
      server.call("verifySecondFactor", { input: { challengeId, confirmCode } });
    expect((await verify(first, totpOf(user.secret))).outcome).toBe("OK");
    expect(await eventsOf(server, user)).toContain("SIGNED_IN provider corp and totp");
    await remove(user, identity);
    expect((await verify(second, user.recoveryCodes[0])).outcome).toBe("CODE_EXPIRED");
  });

  test("gets no session if it is removed while it signs in", async () => {
    const [user, person] = [await server.signUp(), corp.addPerson()];
    const identity = (await link(user, person)).result;
    const gate = holdNext(Identities.prototype, "findOwner");
    const racing = signIn(person);
    await gate.reached;
    await remove(user, identity);
    gate.release();
    expect((await racing).outcome).toBe("CODE_EXPIRED");
  });

  test("does not let a disabled account in", async () => {
    const { id, person } = await newUser();
    await server.call("disableUser", { id }, admin);
    expect((await signIn(person)).outcome).toBe("ACCOUNT_DISABLED");
  });

  test("survives a password reset only if its provider vouches for the account's own address", async () => {
    const user = await server.signUp();
    const own = (await link(user, corp.addPerson({ email: user.email }))).result;
    await link(user, corp.addPerson());
    await atSocial.link(user, social.addPerson({ email: user.email }));
    await resetPassword(server, user.email);
    expect((await server.call("userIdentities", { id: user.id }, admin)).result).toEqual([own]);
    expect((await server.mailbox.next(user.email, /Corp was unlinked/)).text).toContain(
      "The reset of your password",
    );
  });

  test("is in the export, and goes with the account", async () => {
    const user = await newUser();
    expect((await server.call("exportAccount", {}, user)).result.identities).toMatchObject([
      { provider: "corp", issuer: corp.issuer, subject: user.person.sub, email: user.email },
    ]);
    await server.call("deleteAccount", {}, user);
    expect((await server.rows("kagibanIdentities")).filter(({ userId }) => userId === user.id)).toEqual([]);
    expect((await signIn(user.person)).result.account.id).not.toBe(user.id);
  });
});

describe("the last way in", () => {
  test("cannot be removed, be it an identity or a passkey, until there is a password", async () => {
    const user = await newUser();
    const [identity] = await identitiesOf(user);
    expect((await remove(user, identity)).outcome).toBe("FORBIDDEN");
    const { storedId: id } = await addPasskey(server, user);
    expect((await remove(user, identity)).outcome).toBe("OK");
    expect((await server.call("removePasskey", { id }, user)).outcome).toBe("FORBIDDEN");
    await server.call("setPassword", { newPassword: PASSWORD }, user);
    expect((await server.call("removePasskey", { id }, user)).outcome).toBe("OK");
  });

  test("stays when two are removed at once", async () => {
    const user = await newUser();
    await link(user, corp.addPerson());
    const answers = await Promise.all((await identitiesOf(user)).map((identity) => remove(user, identity)));
    expect(tally(answers)).toEqual({ OK: 1, FORBIDDEN: 1 });
  });

  test("is not an identity whose provider is gone", async () => {
    const user = await newUser();
    const { id } = (await link(user, corp.addPerson())).result;
    await server.database
      .updateTable("kagibanIdentities")
      .set({ issuer: "https://gone.example" })
      .where("id", "=", id)
      .execute();
    const [usable, gone] = await identitiesOf(user);
    expect([usable.usable, gone.usable]).toEqual([true, false]);
    expect([(await remove(user, usable)).outcome, (await remove(user, gone)).outcome]).toEqual([
      "FORBIDDEN",
      "OK",
    ]);
  });
});

describe("reauthentication by provider", () => {
  const again = async (user, person, confirmCode?) => {
    const provider = await answer(person, "beginProviderReauthentication", user);
    return { provider, ...(await server.call("reauthenticate", { input: { provider, confirmCode } }, user)) };
  };

  test("replaces the session, for the user's own identity only", async () => {
    const [user, stranger] = [await newUser(), await newUser()];
    expect(tally([await again(user, stranger.person), await again(user, corp.addPerson())])).toEqual({
      INVALID_CREDENTIALS: 2,
    });
    const token = (await again(user, user.person)).result.accessToken;
    expect(await server.areLive(user.token, token)).toEqual([false, true]);
    expect((await server.call("setPassword", { newPassword: NEW_PASSWORD }, { token })).outcome).toBe("OK");
  });

  test("still asks for TOTP, and a wrong code does not cost the visit", async () => {
    const [user, person] = [await newTotpUser(server), corp.addPerson()];
    await link(user, person);
    expect((await again(user, person)).outcome).toBe("SECOND_FACTOR_REQUIRED");
    const { outcome, provider } = await again(user, person, "AAAAAAAAAAAAAA");
    expect(outcome).toBe("INVALID_CODE");
    const input = { provider, confirmCode: user.recoveryCodes[0] };
    const token = (await server.call("reauthenticate", { input }, user)).result.accessToken;
    const replay = { provider, confirmCode: user.recoveryCodes[1] };
    expect((await server.call("reauthenticate", { input: replay }, { token })).outcome).toBe("CODE_EXPIRED");
  });
});
