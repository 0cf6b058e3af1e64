// Each preset under its real URLs, against a stand-in with that provider's documented quirks.

import { generateKeyPairSync, randomInt, randomUUID } from "node:crypto";
import { jwtVerify } from "jose";
import { describe, expect, test } from "vitest";
import { loadSettings } from "../../src/base/settings/settings.js";
import { checkProviders } from "../../src/cli/doctor/check-providers.js";
import { createProviders } from "../../src/platform/providers/create-providers.js";
import { newEmail } from "../support/api.js";
import { settingsFor } from "../support/identity-provider.js";
import { startServer } from "../support/server.js";
import { usesRealStores } from "../support/stores.js";
import { importFile, toJsonLines } from "../transfer/support.js";
import {
  addStandIn,
  CLIENT_ID,
  hasSecretInForm,
  newKey,
  newPerson,
  refuse,
  sign,
  signIn,
  signWithSecret,
  startInternet,
  travel,
} from "./stand-in.js";

const internet = await startInternet();
const rsaKey = { kid: "rsa", alg: "RS256", ...generateKeyPairSync("rsa", { modulusLength: 2048 }) };
const preset = (name: string, quirks) =>
  addStandIn(internet, name, { settings: {}, knowsClient: hasSecretInForm, key: rsaKey, ...quirks });

const google = preset("google", { issuer: "https://accounts.google.com" });

const appleKey = newKey("KEY123");
const apple = preset("apple", {
  issuer: "https://appleid.apple.com",
  settings: {
    CLIENT_SECRET: "",
    TEAM_ID: "TEAM123",
    KEY_ID: appleKey.kid,
    PRIVATE_KEY: appleKey.privateKey.export({ type: "pkcs8", format: "pem" }),
  },
  metadata: { userinfo_endpoint: undefined },
  async knowsClient({ form }) {
    const checks = { issuer: "TEAM123", subject: CLIENT_ID, audience: "https://appleid.apple.com" };
    const secret = await jwtVerify(form.get("client_secret"), appleKey.publicKey, checks).catch(
      () => undefined,
    );
    return (
      secret?.protectedHeader.kid === appleKey.kid && secret.payload.exp - secret.payload.iat <= 15_777_000
    );
  },
});

function addGitHub(site: string, api: string, settings = {}) {
  const issuer = `${site}/login/oauth`;
  const standIn = preset("github", {
    issuer,
    settings,
    metadata: { token_endpoint: `${issuer}/access_token` },
    callback: { iss: issuer },
    visit: { makeToken: () => undefined, tokens: { token_type: "bearer", scope: "user:email" } },
    knowsClient: (request) => hasSecretInForm(request) && request.headers.accept === "application/json",
    wrongClient: [200, "incorrect_client_credentials"],
    wrongCode: [200, "bad_verification_code"],
  });
  internet.routes.delete(standIn.discoveryUrl);
  internet.routes.set(`${api}/user`, ({ headers }) => standIn.visitOf(headers).user);
  internet.routes.set(
    `${api}/user/emails`,
    ({ headers, response }) => standIn.visitOf(headers).emails ?? refuse(response, 403, "Forbidden"),
  );
  return standIn;
}
const github = addGitHub("https://github.com", "https://api.github.com");

const [OURS, THEIRS, PERSONAL] = [randomUUID(), randomUUID(), "9188040d-6c67-4c5b-b112-36a304b66dad"];
const issuerOf = (tenant: string) => `https://login.microsoftonline.com/${tenant}/v2.0`;
const inTenant = (tid: string, claims = {}) =>
  newPerson({ tid, iss: issuerOf(tid), xms_edov: true, ...claims });
const addMicrosoft = (path: string, tenant: string, settings = {}) =>
  preset("microsoft", { base: issuerOf(path), issuer: issuerOf(tenant), settings });
const microsoft = addMicrosoft("common", "{tenantid}");

const line = preset("line", {
  issuer: "https://access.line.me",
  key: newKey(),
  metadata: { id_token_signing_alg_values_supported: ["ES256"] },
  visit: { makeToken: signWithSecret },
});

const yahoo = preset("yahoo", {
  issuer: "https://auth.login.yahoo.co.jp/yconnect/v2",
  knowsClient: undefined,
  metadata: { token_endpoint_auth_methods_supported: ["client_secret_post", "client_secret_basic"] },
});

const all = settingsFor(google, apple, github, microsoft, line, yahoo);
const server = await startServer(all);

const narrow = {
  google: { ...google, settings: { ...google.settings, PROVIDER_GOOGLE_DOMAIN: "Example.com" } },
  microsoft: addMicrosoft(OURS, OURS, { TENANT: OURS.toUpperCase() }),
  github: addGitHub("https://git.example.com", "https://git.example.com/api/v3", {
    ISSUER: "https://git.example.com/",
  }),
};
/** A company's settings. On real stores, it has the same accounts. */
const company = await (usesRealStores ? server.startTwin : startServer)(
  settingsFor(...Object.values(narrow)),
);

const verdictOn = async (standIn, claims, at = server) => (await signIn(at, standIn, { claims })).verdict;
const idAfter = async (standIn, visit) => (await signIn(server, standIn, visit)).result?.account.id;

/** Links the identity to a new account, and gives that account's id. */
async function link(standIn, visit) {
  const { id, token } = await server.signUp();
  const { input } = await travel(server, standIn, visit, "beginProviderLink", token);
  expect((await server.call("confirmProviderLink", { input }, { token })).outcome).toBe("OK");
  return id;
}

describe("an imported identity", () => {
  const sub = () => String(randomInt(1, 2 ** 40));
  async function importOne(identity, at = server, options = {}) {
    const user = { id: randomUUID(), email: newEmail(), identities: [identity] };
    await importFile(at.database, toJsonLines([user]), options);
    return user.id;
  }

  test.each([
    ["google-oauth2", google, {}],
    ["apple.com", apple, {}],
    ["GitHub", github, {}],
    ["azure", microsoft, { tid: OURS, iss: issuerOf(OURS) }],
    ["line", line, {}],
    ["yahoojapan", yahoo, {}],
  ])(
    "of %s signs in, though the provider was not set up at the import",
    async (provider, standIn, claims) => {
      const subject = sub();
      const id = await importOne({ provider, subject, tenant: OURS });
      const visit = { claims: newPerson({ ...claims, sub: subject }), user: { id: Number(subject) } };
      expect(await idAfter(standIn, visit)).toBe(id);
    },
  );

  test("goes to the issuer that the settings name", async () => {
    const subject = sub();
    const id = await importOne({ provider: "github", subject }, company, {
      settings: loadSettings(company.environment),
    });
    const visit = { user: { id: Number(subject) } };
    expect((await signIn(company, narrow.github, visit)).result.account.id).toBe(id);
    expect(await idAfter(github, visit)).toBeUndefined();
  });
});

test("signinOptions lists them, and says which can reauthenticate", async () => {
  const { data } = await server.send("{ signinOptions { providers { label canReauthenticate } } }");
  expect(data.signinOptions.providers.map(Object.values)).toEqual([
    ["Google", false],
    ["Apple", false],
    ["GitHub", false],
    ["Microsoft", true],
    ["LINE", true],
    ["Yahoo! JAPAN", true],
  ]);
});

test("doctor passes each of them, and notices each wrong client id", async () => {
  const verdicts = async (changes) =>
    (await checkProviders(loadSettings({ ...server.environment, ...changes }))).map(({ verdict }) => verdict);
  const wrongIds = Object.keys(all).flatMap((name) => (name.endsWith("_CLIENT_ID") ? [[name, "wrong"]] : []));
  expect(await verdicts({})).toEqual(Array(6).fill("ok"));
  expect(await verdicts(Object.fromEntries(wrongIds))).toEqual(Array(6).fill("FAIL"));
});

test.each([google, apple, microsoft, yahoo])("$name may not sign with the client secret", async (standIn) => {
  const claims = standIn === microsoft ? inTenant(OURS) : newPerson();
  expect((await signIn(server, standIn, { claims, makeToken: signWithSecret })).verdict).toBe("invalid");
});

describe("Google", () => {
  test("has two spellings of its issuer, which are one identity", async () => {
    const claims = newPerson({}, "gmail.com");
    const id = await idAfter(google, { claims });
    expect([id, await idAfter(google, { claims: { ...claims, iss: "accounts.google.com" } })]).toEqual([
      expect.any(String),
      id,
    ]);
    expect(await verdictOn(google, { ...claims, iss: "http://accounts.google.com" })).toBe("invalid");
  });

  test.each([
    ["example.com", { hd: "example.com" }, "OK"],
    ["example.com", {}, "SIGNUP_REQUIRED"],
    ["notgmail.com", {}, "SIGNUP_REQUIRED"],
    ["gmail.com", { email_verified: false }, "SIGNUP_REQUIRED"],
  ])("an address at %s with %o is %s", async (domain, claims, verdict) => {
    expect(await verdictOn(google, newPerson(claims, domain))).toBe(verdict);
  });

  test("with _DOMAIN goes by hd, not by the address, also for an identity that is linked", async () => {
    const linked = newPerson({ hd: "example.net" });
    expect(await verdictOn(google, linked)).toBe("OK");
    for (const claims of [linked, newPerson()])
      expect(await verdictOn(google, claims, company)).toBe("outsider");
    expect(await signIn(company, google, { claims: newPerson({ hd: "example.com" }) })).toMatchObject({
      verdict: "OK",
      asked: { hd: "example.com" },
    });
  });
});

describe("Apple", () => {
  const atApple = (domain: string, email_verified: unknown = "true") =>
    newPerson({ email_verified, given_name: undefined, family_name: undefined }, domain);
  const user = JSON.stringify({
    name: { firstName: "花子", lastName: "山田" },
    email: "someone-else@icloud.com",
  });

  test("posts a form, with the name only the first time", async () => {
    const claims = atApple("privaterelay.appleid.com");
    const { result, url } = await signIn(server, apple, { claims, callback: { user } });
    expect(url).toMatch(/scope=openid%20name%20email&response_mode=form_post/);
    expect(result.account).toMatchObject({ email: claims.email, familyName: "山田", firstName: "花子" });
    expect(await idAfter(apple, { claims })).toBe(result.account.id);
  });

  test.each([
    ["private.icloud.com", true, user, "OK"],
    ["icloud.com", "false", user, "SIGNUP_REQUIRED"],
    ["example.com", "true", user, "SIGNUP_REQUIRED"],
    ["icloud.com", "true", "{", "SIGNUP_REQUIRED"],
  ])("an address at %s, verified %j (%#)", async (domain, verified, user, verdict) => {
    const visit = { claims: atApple(domain, verified), callback: { user } };
    expect((await signIn(server, apple, visit)).verdict).toBe(verdict);
  });

  test("has its own word for cancelling", async () => {
    const callback = { code: undefined, error: "user_cancelled_authorize" };
    expect((await signIn(server, apple, { callback })).verdict).toBe("denied");
  });
});

describe("GitHub", () => {
  const newUser = () => ({ id: randomInt(1, 2 ** 40), login: "octocat", name: "Octo", email: newEmail() });

  test("only suggests the primary address, if it is verified and may be read", async () => {
    const [other, primary] = [false, true].map((primary) => ({ email: newEmail(), primary, verified: true }));
    const suggested = async (emails) => (await signIn(server, github, { user: newUser(), emails })).suggested;
    const signup = { code: "SIGNUP_REQUIRED", firstName: "Octo" };
    expect(await suggested([other, primary])).toMatchObject({ ...signup, email: primary.email });
    expect(await suggested([{ ...primary, verified: false }])).toMatchObject({ ...signup, email: null });
    expect(await suggested(undefined)).toMatchObject({ ...signup, email: null });
  });

  test("knows a person by id, not by login, and not by the same id on an Enterprise Server", async () => {
    const user = newUser();
    const id = await link(github, { user });
    expect(await idAfter(github, { user: { ...user, login: "renamed" }, callback: { iss: undefined } })).toBe(
      id,
    );
    expect((await signIn(server, github, { user: newUser() })).verdict).toBe("SIGNUP_REQUIRED");
    expect(await signIn(company, narrow.github, { user })).toMatchObject({
      verdict: "SIGNUP_REQUIRED",
      url: expect.stringContaining("https://git.example.com/login/oauth/authorize?"),
    });
  });

  test.each([
    { tokens: { error: "bad_verification_code" } },
    { callback: { iss: "https://git.example.com/login/oauth" } },
    { user: { login: "octocat" } },
  ])("is refused with %j, although every status is 200", async (visit) => {
    expect((await signIn(server, github, { user: newUser(), ...visit })).verdict).toBe("invalid");
  });
});

describe("Microsoft", () => {
  test("has an issuer for each tenant, so the same subject in another is someone else", async () => {
    const claims = inTenant(OURS);
    const id = await idAfter(microsoft, { claims });
    expect([id, await idAfter(microsoft, { claims, callback: { iss: claims.iss } })]).toEqual([
      expect.any(String),
      id,
    ]);
    expect(await verdictOn(microsoft, inTenant(THEIRS, { sub: claims.sub, email: claims.email }))).toBe(
      "SIGNUP_REQUIRED",
    );
  });

  test.each([
    [{ xms_edov: "1" }, "OK"],
    [{ xms_edov: "0" }, "SIGNUP_REQUIRED"],
    [{ xms_edov: undefined }, "SIGNUP_REQUIRED"],
    [{ tid: THEIRS }, "invalid"],
    [{ tid: undefined }, "invalid"],
    [{ tid: "{tenantid}", iss: issuerOf("{tenantid}") }, "invalid"],
    [{ iss: `https://login.example.com/${OURS}/v2.0` }, "invalid"],
  ])("a token is judged by xms_edov, tid and iss (%#)", async (claims, verdict) => {
    expect(await verdictOn(microsoft, inTenant(OURS, claims))).toBe(verdict);
  });

  test.runIf(usesRealStores)(
    "with _TENANT keeps that tenant's identities, and shuts out all others",
    async () => {
      const [ours, theirs] = [inTenant(OURS), inTenant(THEIRS)];
      const signins = [
        await signIn(server, microsoft, { claims: ours }),
        await signIn(server, microsoft, { claims: theirs }),
      ];
      const usable = async ({ result }) =>
        (await company.send("{ identities { usable } }", {}, { token: result.accessToken })).data
          .identities[0].usable;
      expect(await Promise.all(signins.map(usable))).toEqual([true, false]);
      expect((await signIn(company, narrow.microsoft, { claims: ours })).result.account.id).toBe(
        signins[0].result.account.id,
      );
      expect(await verdictOn(narrow.microsoft, theirs, company)).toBe("outsider");
    },
  );

  test.each([
    ["organizations", "{tenantid}", [true, false]],
    ["consumers", PERSONAL, [false, true]],
  ])("with _TENANT=%s serves only those", async (TENANT, tenant, served) => {
    const { settings } = addMicrosoft(TENANT, tenant, { TENANT });
    const [provider] = createProviders(loadSettings({ ...server.environment, ...settings }));
    await provider.check();
    expect([OURS, PERSONAL].map((each) => provider.serves(issuerOf(each)))).toEqual(served);
    expect(provider.serves(issuerOf(OURS).replace(".com/", ".net/"))).toBe(false);
  });
});

describe("LINE", () => {
  test("signs with the channel secret or its published key, and with nothing else", async () => {
    const claims = { sub: `U${randomUUID()}`, name: "たろう" };
    const id = await link(line, { claims });
    expect(await idAfter(line, { claims })).toBe(id);
    expect(await idAfter(line, { claims, makeToken: (all) => sign(all, line.keys[0]) })).toBe(id);
    const makeToken = (all) => signWithSecret(all, "another channel's secret, as long");
    expect((await signIn(server, line, { claims, makeToken })).verdict).toBe("invalid");
    expect(await verdictOn(line, { ...claims, aud: "another" })).toBe("invalid");
  });

  test("never vouches, often has no address, and shouts its errors", async () => {
    expect(await verdictOn(line, newPerson())).toBe("SIGNUP_REQUIRED");
    const { suggested } = await signIn(server, line, { claims: { name: "たろう" } });
    expect(suggested).toMatchObject({ email: null, firstName: "たろう" });
    expect((await signIn(server, line, { callback: { error: "ACCESS_DENIED" } })).verdict).toBe("denied");
  });
});

describe("Yahoo! JAPAN", () => {
  const claims = { aud: [CLIENT_ID] };

  test("suggests what UserInfo says, and works for a client that may not call it", async () => {
    const { sub, ...userInfo } = newPerson({}, "yahoo.co.jp");
    const suggested = async (userInfo) => (await signIn(server, yahoo, { claims, userInfo })).suggested;
    expect(await suggested(userInfo)).toMatchObject({ code: "SIGNUP_REQUIRED", email: userInfo.email });
    expect(await suggested("forbidden")).toMatchObject({ code: "SIGNUP_REQUIRED", email: null });
    expect(await suggested({ ...userInfo, sub })).toMatchObject({ reason: "invalid" });
  });

  test("is asked to send back someone who does not consent, which it does without an error", async () => {
    const answer = await signIn(server, yahoo, { callback: { code: undefined } });
    expect(answer).toMatchObject({ verdict: "denied", asked: { bail: "1" } });
  });
});
