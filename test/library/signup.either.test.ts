// beforeSignup, the profile and own mails, on one server whose hooks each test sets.

import { GraphQLError } from "graphql";
import type { Kysely } from "kysely";
import { Query, Resolver } from "type-graphql";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { Users } from "../../src/core/accounts/users.js";
import { CurrentViewer, startKagiban } from "../../src/index.js";
import { Outbox } from "../../src/platform/mail/outbox.js";
import { visitsTo } from "../identities/support.js";
import { connectApi, newClient, newEmail, PASSWORD, tally, times } from "../support/api.js";
import { onCleanup } from "../support/cleanup.js";
import { eventsOf, NEW_PASSWORD, newAdmin } from "../support/flows.js";
import { startIdentityProvider } from "../support/identity-provider.js";
import { startMailbox } from "../support/mailbox.js";
import { serveSamples } from "../support/samples.js";
import { testEnvironment } from "../support/server.js";

class Own {
  async ownProfile(viewer) {
    return JSON.stringify((await viewer.account()).profile);
  }
}
Reflect.defineMetadata("design:paramtypes", [Object], Own.prototype, "ownProfile");
CurrentViewer()(Own.prototype, "ownProfile", 0);
Query(() => String)(
  Own.prototype,
  "ownProfile",
  Object.getOwnPropertyDescriptor(Own.prototype, "ownProfile"),
);
Resolver()(Own);

const hook = vi.fn();
const created = vi.fn();
const template = vi.fn();
let schema: z.ZodType | undefined;
let database: Kysely<unknown>;
beforeEach(() => {
  for (const mock of [hook, created, template]) mock.mockReset();
  schema = undefined;
});

const corp = await startIdentityProvider("corp", { TRUST_EMAIL: "true" });
const mailbox = await startMailbox();
const settings = await testEnvironment(mailbox, {
  LOG_LEVEL: "silent",
  SIGNIN_METHODS: "password,code",
  MAILS_PER_CLIENT_PER_HOUR: "4",
  MAILS_PER_EMAIL_PER_HOUR: "3",
  ...corp.settings,
});
vi.spyOn(console, "log").mockReturnValue();
const kagiban = await startKagiban({
  settings,
  resolvers(given) {
    database = given;
    return [new Own()];
  },
  profile: { "~standard": { validate: (value) => schema?.["~standard"].validate(value) ?? { value } } },
  beforeSignup: hook,
  onUserCreated: (account) => created(account),
  mails: { signupCode: template, passwordChanged: template, invitation: template },
});
onCleanup(kagiban.stop);
const { port } = new URL(kagiban.url);
const api = { ...connectApi(`http://127.0.0.1:${port}`, mailbox), port, database };
const visits = visitsTo(api, corp);

const speaking = (header: string) => ({ headers: { "accept-language": header } });
const refuse = () => Promise.reject(new GraphQLError("No.", { extensions: { code: "OWN", left: 3 } }));
const hasAccount = async (email: string) =>
  (await database.selectFrom("users").select("id").where("email", "=", email).execute()).length > 0;
const profileOf = async (user) => (await api.send("{ account { profile } }", {}, user)).data.account.profile;
const update = (user, input) =>
  api.send(
    "mutation ($input: UpdateProfileInput!) { updateProfile(input: $input) { firstName profile } }",
    { input },
    user,
  );

describe("beforeSignup", () => {
  test("is told the parsed form and the caller, never the password, and changes nothing", async () => {
    const email = newEmail();
    const form = {
      email: ` ${email.toUpperCase()}`,
      recipient: email,
      firstNameKana: "たろう",
      profile: { a: 1 },
    };
    let told: unknown;
    hook.mockImplementation((attempt) => {
      told = structuredClone(attempt);
      Object.assign(attempt, { email: newEmail() }).profile.a = 2;
    });
    const user = await api.signUp(form, { client: "192.0.2.7", ...speaking("de-ch, ja;q=0.5") });
    expect(told).toEqual({
      email,
      familyName: "山田",
      firstName: "太郎",
      familyNameKana: null,
      firstNameKana: "タロウ",
      profile: { a: 1 },
      provider: null,
      language: "ja",
      languageTag: "de-CH",
      ipAddress: "192.0.2.7",
    });
    expect([hook.mock.calls.length, user.email, await profileOf(user)]).toEqual([1, email, { a: 1 }]);
  });

  test("refuses a taken and a free email address alike, with or without a password, before any mail", async () => {
    const taken = await api.signUp();
    const queued = vi.spyOn(Outbox.prototype, "add");
    hook.mockImplementation(refuse);
    const answers = [];
    for (const email of [taken.email, newEmail()])
      for (const password of [PASSWORD, null]) answers.push(await api.register({ email, password }));
    expect(answers[0].error).toMatchObject({ message: "No.", extensions: { code: "OWN", left: 3 } });
    expect(new Set(answers.map(({ text }) => text)).size).toBe(1);
    expect(queued).not.toHaveBeenCalled();
  });

  test.each([
    new Error("a secret"),
    new GraphQLError("a secret"),
    new GraphQLError("a secret", { originalError: new Error("a secret"), extensions: { code: "OWN" } }),
  ])("fails closed on any other error (%#)", async (error) => {
    hook.mockRejectedValue(error);
    const person = corp.addPerson();
    for (const { outcome, text } of [await api.register(), await visits.signIn(person)])
      expect([outcome, text.includes("secret")]).toEqual(["INTERNAL_SERVER_ERROR", false]);
    expect(await hasAccount(person.email)).toBe(false);
  });

  test("refusals count against the network, and not against the email address", async () => {
    const [email, client] = [newEmail(), newClient()];
    hook.mockImplementation(refuse);
    const answers = [];
    for (const _ of times(6, String)) answers.push(await api.register({ email }, { client }));
    expect([tally(answers), hook.mock.calls.length]).toEqual([{ OWN: 4, RATE_LIMITED: 2 }, 4]);

    hook.mockReset();
    const later = await Promise.all(times(5, () => api.register({ email, password: null })));
    expect([tally(later), hook.mock.calls.length]).toEqual([{ OK: 3, RATE_LIMITED: 2 }, 3]);
  });

  test("sends a provider's direct sign-up on to the form, where it can refuse again or accept", async () => {
    hook.mockImplementation(({ profile }) => profile.consent || refuse());
    const person = corp.addPerson();
    const { extensions } = (await visits.signIn(person)).error;
    expect(extensions).toMatchObject({ code: "SIGNUP_REQUIRED", refusal: { code: "OWN", message: "No." } });
    expect(await hasAccount(person.email)).toBe(false);

    const form = { email: person.email, password: null, providerChallengeId: extensions.challengeId };
    expect((await api.register(form)).outcome).toBe("OWN");
    const user = await api.signUp({ ...form, profile: { consent: true } });
    expect((await visits.signIn(person)).result.account.id).toBe(user.id);
    // The last sign-in, of the linked identity, made no fourth call.
    expect(hook.mock.calls.map(([{ provider, email }]) => [provider, email])).toEqual(
      times(3, () => ["corp", person.email]),
    );
  });
});

describe("the profile", () => {
  const ODD =
    '{"z":1,"__proto__":{"is_admin":true},"snake_case":[{"a_b":null,"aB":"𠮷"}],"constructor":"\\\\u0000"}';

  test("comes back exactly as given, wherever its owner reads it, and to nobody else", async () => {
    const user = await api.signUp({ profile: JSON.parse(ODD) });
    const { data } = await api.send("{ account { profile } exportAccount ownProfile }", {}, user);
    const seen = [data.account, data.exportAccount.account, created.mock.calls[0][0], hook.mock.calls[0][0]];
    expect([data.ownProfile, ...seen.map(({ profile }) => JSON.stringify(profile))]).toEqual(
      times(5, () => ODD),
    );

    const signin = "mutation ($input: SigninInput!) { signin(input: $input) { account { profile } } }";
    expect((await api.send(signin, { input: { email: user.email, password: PASSWORD } })).text).toContain(
      ODD,
    );
    const other = await api.signUp();
    expect(await profileOf(other)).toEqual({});
    const asked = await api.send(`{ user(id: "${user.id}") { profile } }`, {}, other);
    expect(asked.outcome).toBe("GRAPHQL_VALIDATION_FAILED");
  });

  test("is replaced whole, kept if left out, and cleared by null; only a change is an event", async () => {
    const user = await api.signUp({ profile: { a: 1, b: 2 } });
    await update(user, { profile: { a: 1, b: 2 } });
    expect(await eventsOf(api, user)).not.toContain("PROFILE_UPDATED");
    expect((await update(user, { profile: { b: 3 } })).data.updateProfile).toEqual({
      firstName: "太郎",
      profile: { b: 3 },
    });
    expect(await eventsOf(api, user)).toContain("PROFILE_UPDATED");
    expect((await update(user, { firstName: "花子" })).data.updateProfile).toEqual({
      firstName: "花子",
      profile: { b: 3 },
    });
    expect((await update(user, { profile: null })).data.updateProfile.profile).toEqual({});
  });

  test("is refused with the cause, at sign-up and in an update, and nothing changes", async () => {
    const user = await api.signUp({ profile: { kept: true } });
    for (const [profile, code] of [
      [[], "INVALID_TYPE"],
      ['{"a":1}', "INVALID_TYPE"],
      [{ a: "あ".repeat(1363) }, "TOO_LONG"],
      [{ a: JSON.parse("[".repeat(1000) + "]".repeat(1000)) }, "OUT_OF_RANGE"],
      [{ a: [{ "\0": 1 }] }, "INVALID_CHARACTER"],
      [{ a: "\ud842" }, "INVALID_CHARACTER"],
    ]) {
      for (const { faults } of [await api.register({ profile }), await update(user, { profile })])
        expect(faults).toEqual([`profile:${code}`]);
    }
    for (const value of ["DARK", "1e999"]) {
      const written = `mutation { updateProfile(input: { profile: { a: ${value} } }) { id } }`;
      expect((await api.send(written, {}, user)).faults).toEqual(["profile:INVALID_TYPE"]);
    }
    expect((await update(user, { profile: {}, firstName: "\0" })).faults).toEqual([
      "firstName:INVALID_CHARACTER",
    ]);
    expect(await profileOf(user)).toEqual({ kept: true });
  });

  test("is not read for a request that does not ask for it", async () => {
    const user = await api.signUp();
    const read = vi.spyOn(Users.prototype, "loadWithProfile");
    const verified = await fetch(`${api.url}/verify`, { headers: { authorization: `Bearer ${user.token}` } });
    const { outcome } = await api.send("{ account { id } users { nodes { id } } sessions { id } }", {}, user);
    expect([verified.status, outcome, read.mock.calls.length]).toEqual([200, "OK", 0]);
    await profileOf(user);
    expect(read).toHaveBeenCalledOnce();
  });

  test("a schema's faults name their paths, beside those of other fields, before the hook", async () => {
    const user = await api.signUp();
    hook.mockClear();
    schema = z.object({ terms: z.literal(true), tags: z.array(z.string()).optional() });
    const { faults } = await api.register({ email: "x", profile: { tags: ["a", 1] } });
    expect(faults.slice(1)).toEqual(["profile.terms:INVALID_FORMAT", "profile.tags.1:INVALID_FORMAT"]);
    for (const answer of [await api.register(), await update(user, { profile: null })])
      expect(answer.faults).toEqual(["profile.terms:INVALID_FORMAT"]);
    expect((await update(user, { firstName: "花子" })).outcome).toBe("OK");
    expect(hook).not.toHaveBeenCalled();

    // Valibot's form of a path, from a schema that queries the database.
    const issues = [{ message: "Taken.", path: [{ key: "handles" }, { key: 0 }] }, { message: "Whole." }];
    schema = { "~standard": { validate: () => hasAccount(user.email).then(() => ({ value: {}, issues })) } };
    expect((await update(user, { profile: {} })).error.message).toBe(
      "profile: Whole. profile.handles.0: Taken.",
    );
  });

  test("a schema's output is stored, under the same limits", async () => {
    schema = z.object({
      a: z
        .string()
        .default("x")
        .transform((text) => text.repeat(2)),
    });
    const user = await visits.newUser();
    expect(await profileOf(user)).toEqual({ a: "xx" });
    expect((await update(user, { profile: { a: "y", b: 1 } })).data.updateProfile.profile).toEqual({
      a: "yy",
    });
    expect((await update(user, { profile: { a: "y".repeat(3000) } })).faults).toEqual(["profile:TOO_LONG"]);
  });

  test("a schema with a required key sends a provider's direct sign-up on to the form", async () => {
    schema = z.object({ terms: z.literal(true) });
    const person = corp.addPerson();
    const { code, challengeId: providerChallengeId } = (await visits.signIn(person)).error.extensions;
    expect(code).toBe("SIGNUP_REQUIRED");
    await api.signUp({ email: person.email, password: null, providerChallengeId, profile: { terms: true } });
    expect((await visits.signIn(person)).outcome).toBe("OK");
  });

  test("what is no schema stops the start", async () => {
    await expect(startKagiban({ settings, profile: { terms: true } })).rejects.toThrow("Standard Schema");
  });
});

describe("a mail's template", () => {
  const languagesOf = (mail) => [
    mail.headers.get("content-language"),
    mail.html.match(/(?<=<(html|div) lang=")[^"]*/g),
  ];
  const inAnyLanguage = ({ languageTag, code = "" }) => {
    const [written] = languageTag.split("-");
    const html = `<html lang="${written}"><b>own</b></html>`;
    return {
      languageTag: written,
      subject: `In ${written}`,
      paragraphs: [`Text in ${written}`, { code }],
      html,
    };
  };
  async function noticeFor(user, header: string) {
    const input = { currentPassword: PASSWORD, newPassword: NEW_PASSWORD };
    await api.call("changePassword", { input }, { token: user.token, ...speaking(header) });
    return mailbox.next(user.email);
  }

  test.each([
    ["en;q=0.5, ZH_hant_tw;q=0.9, fr;q=0.9", "zh-Hant-TW"],
    ["es-419", "es-419"],
    ["de-DE-x-call-0800-123456", "de-DE"],
    ['"><b>, de-, deutsch, *, fr;q=0, it;q=0.1', "it"],
    ["en;q=0, *", "ja"],
    ["", "en"],
  ])("is told the best valid tag of %j", async (header, languageTag) => {
    await api.register({ password: null }, speaking(header));
    expect(template.mock.calls).toMatchObject([[{ languageTag }]]);
  });

  test("says which language it wrote in; if it does not, or not with a tag, that is `language`", async () => {
    for (const [languageTag, marked] of [
      ["de", "de"],
      [undefined, "ja"],
      ['de"\r\nBcc: a', "ja"],
    ]) {
      template.mockReturnValue({ subject: "S", paragraphs: ["P"], languageTag });
      const { mail } = await api.beginSignup({ password: null }, speaking("de-AT, ja;q=0.1"));
      expect(languagesOf(mail)).toEqual([marked, [marked]]);
    }
  });

  test("gives its own HTML, and the queued mail keeps all that release 0.1.0 reads", async () => {
    const queued = vi.spyOn(Outbox.prototype, "add");
    template.mockImplementation(inAnyLanguage);
    const { mail, email, code } = await api.beginSignup({ password: null }, speaking("de"));
    expect([mail.html.trim(), mail.text.trim()]).toEqual([
      '<html lang="de"><b>own</b></html>',
      `Text in de\n\n${code}`,
    ]);
    expect(queued.mock.calls[0][0]).toMatchObject({
      to: email,
      language: "en",
      subject: "In de",
      paragraphs: ["Text in de", { code }],
    });
  });

  test("of an invitation is told the admin's tag", async () => {
    const { token } = await newAdmin(api);
    const email = newEmail();
    template.mockImplementation(inAnyLanguage);
    await api.send(`mutation { inviteUser(email: "${email}") }`, {}, { token, ...speaking("de") });
    expect((await mailbox.next(email)).subject).toBe("In de");
  });

  test("writes a notice for the owner first, whatever language an intruder signs in with", async () => {
    const user = await api.signUp({}, speaking("de-DE"));
    const token = (await api.signin(user.email, PASSWORD, speaking("fi"))).data.signin.accessToken;
    template.mockImplementation(inAnyLanguage);
    const mail = await noticeFor({ ...user, token }, "fi");
    expect([mail.subject, ...languagesOf(mail)]).toEqual(["In de / In fi", "de, fi", ["de", "fi"]]);
    expect(mail.html).toMatch(/Text in de.*<div lang="fi">.*Text in fi/s);
  });

  test.each([
    ["ja", "In ja / In fi"],
    [null, "In en / In fi"],
  ])("an account without a tag gets none from a sign-in (language %s)", async (language, subject) => {
    const user = await api.signUp();
    await database
      .updateTable("users")
      .set({ language, kagibanLanguageTag: null })
      .where("id", "=", user.id)
      .execute();
    const token = (await api.signin(user.email, PASSWORD, speaking("fi"))).data.signin.accessToken;
    template.mockImplementation(inAnyLanguage);
    expect((await noticeFor({ ...user, token }, "fi")).subject).toBe(subject);
  });

  test("writes a notice once, with its HTML, for two tags that get the same text", async () => {
    const user = await api.signUp({}, speaking("de-DE"));
    template.mockImplementation((facts) => ({ ...inAnyLanguage(facts), languageTag: facts.languageTag }));
    const mail = await noticeFor(user, "de-AT");
    expect([mail.subject, mail.html.includes("<b>own</b>")]).toEqual(["In de", true]);
  });

  test("that breaks on an intruder's tag does not stop the notice", async () => {
    const user = await api.signUp({}, speaking("de"));
    template.mockImplementation((facts) =>
      ({ de: inAnyLanguage, en: inAnyLanguage })[facts.languageTag](facts),
    );
    expect((await noticeFor(user, "fi")).subject).toBe("In de / In en");
  });
});

test("the guides' samples do what the guides say", async () => {
  const app = await serveSamples(["consent.ts", "german-mail.ts"]);
  const profile = { acceptsTerms: true, unknown: 1 };
  expect((await app.register()).faults).toEqual(["profile.acceptsTerms:INVALID_FORMAT"]);
  expect((await app.register({ profile, email: "a@throwaway.example" })).outcome).toBe("THROWAWAY_EMAIL");

  const { mail } = await app.beginSignup({ profile }, speaking("de-CH"));
  expect([mail.subject, mail.headers.get("content-language")]).toEqual(["Ihr Bestätigungscode", "de"]);
  expect(mail.html).toContain(`<h1>${mail.code}</h1>`);
  expect((await app.beginSignup({ profile }, speaking("fr"))).mail.subject).toBe("Your code for Kagiban");

  const { data } = await app.send("{ account { profile } }", {}, await app.signUp({ profile }));
  expect(data.account.profile).toEqual({ acceptsTerms: true, theme: "light" });
});
