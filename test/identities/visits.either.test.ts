// The trip to a provider and back: what is taken once, and by whom.

import { expect, test } from "vitest";
import { newClient, tally, times } from "../support/api.js";
import { deliver, settingsFor, startIdentityProvider } from "../support/identity-provider.js";
import { startServer } from "../support/server.js";
import { usesRealStores } from "../support/stores.js";
import { MINUTE, takeClock } from "../support/time.js";
import { RETURN_TO, visitsTo } from "./support.js";

const corp = await startIdentityProvider("corp", { TRUST_EMAIL: "true" });
const other = await startIdentityProvider("other", { TRUST_EMAIL: "true" });
const server = await startServer({
  ...settingsFor(corp, other),
  RETURN_URLS: "myapp://signed-in",
  PROVIDER_CHALLENGES_PER_CLIENT_PER_HOUR: "2",
});
const instances = [server, usesRealStores ? await server.startTwin() : server];
const { depart, answer, newUser } = visitsTo(server, corp);

const begin = (returnTo = RETURN_TO, provider = "corp", options?) =>
  server.call("beginProviderSignin", { input: { provider, returnTo } }, options);
const finish = (input, instance = server) => instance.call("signinWithProvider", { input });

test("the provider's URL has PKCE, a nonce and a state, and none of them shows the challengeId", async () => {
  const { challengeId, url } = (await begin()).result;
  const { searchParams } = new URL(url);
  expect(Object.fromEntries(searchParams)).toMatchObject({
    code_challenge_method: "S256",
    redirect_uri: "https://auth.example.com/providers/corp/callback",
    nonce: expect.stringMatching(/^\w{32}$/),
    state: expect.stringMatching(/^\w{32}$/),
  });
  expect(url).not.toContain(challengeId);
});

test.each([
  [
    "/back?q=a%20b+c&kagiban_code=planted#top",
    "https://auth.example.com/back?q=a%20b+c&kagiban_code=CODE#top",
  ],
  ["myapp://signed-in", "myapp://signed-in?kagiban_code=CODE"],
])("the callback leads back to %s with a code, and sets no cookie", async (returnTo, expected) => {
  const { url } = (await begin(returnTo)).result;
  const { response, location, code } = await deliver(server, await corp.signIn(url, corp.addPerson()));
  expect([response.status, location]).toEqual([303, expected.replace("CODE", code)]);
  expect(code).toMatch(/^\w{32}$/);
  expect(response.headers.getSetCookie()).toEqual([]);
});

test.each([
  "https://evil.example/",
  "//evil.example/",
  "/\\evil.example/",
  "https://auth.example.com@evil.example/",
  "https://auth.example.com.evil.example/",
  "javascript:alert(1)",
  "myapp://elsewhere",
  "",
])("a returnTo that is not allowed is refused: %s", async (returnTo) => {
  expect((await begin(returnTo)).faults).toEqual(["returnTo:NOT_ALLOWED"]);
});

test("an unknown provider is refused, and a known one is found in any letter case", async () => {
  expect([(await begin(RETURN_TO, "google")).faults, (await begin(RETURN_TO, " Corp")).outcome]).toEqual([
    ["provider:NOT_ALLOWED"],
    "OK",
  ]);
});

test("one network can begin only so many visits", async () => {
  const options = { client: newClient() };
  expect(tally(await Promise.all(times(4, () => begin(RETURN_TO, "corp", options))))).toEqual({
    OK: 2,
    RATE_LIMITED: 2,
  });
});

test("a callback works once, also when it arrives at once on two instances", async () => {
  const { challengeId, callback } = await depart(corp.addPerson());
  const answers = await Promise.all(times(6, (index) => deliver(instances[index % 2], callback)));
  expect(answers.map(({ response }) => response.status).sort()).toEqual([303, 400, 400, 400, 400, 400]);
  expect(await (await deliver(server, callback)).response.text()).toContain("expired, or is done already");
  expect((await finish({ challengeId, confirmCode: answers.find(({ code }) => code).code })).outcome).toBe(
    "OK",
  );
});

test("a code works once, also when it arrives at once on two instances", async () => {
  const input = await answer(corp.addPerson());
  const answers = await Promise.all(times(6, (index) => finish(input, instances[index % 2])));
  expect(tally(answers)).toEqual({ OK: 1, CODE_EXPIRED: 5 });
});

test("a code with another flow's challengeId gets nothing, and spoils neither flow", async () => {
  const [one, two] = [await answer(corp.addPerson()), await answer(corp.addPerson())];
  const wrong = [
    { ...one, confirmCode: two.confirmCode },
    { ...one, confirmCode: "" },
    { ...one, challengeId: "" },
  ];
  expect(tally(await Promise.all(wrong.map((input) => finish(input))))).toEqual({ CODE_EXPIRED: 3 });
  expect(tally([await finish(one), await finish(two)])).toEqual({ OK: 2 });
});

test("a provider's code with another flow's state is refused", async () => {
  const [stolen, own] = [await depart(corp.addPerson()), await depart(corp.addPerson())];
  own.callback.searchParams.set("code", stolen.callback.searchParams.get("code"));
  const { code } = await deliver(server, own.callback);
  expect((await finish({ challengeId: own.challengeId, confirmCode: code })).outcome).toBe(
    "PROVIDER_REFUSED",
  );
});

test("one provider's answer at another's callback is refused, and recorded", async () => {
  const { challengeId, callback } = await depart(corp.addPerson());
  const { code } = await deliver(server, callback.href.replace("/corp/", "/other/"));
  const { error } = await finish({ challengeId, confirmCode: code });
  expect(error.extensions).toEqual({ code: "PROVIDER_REFUSED", reason: "invalid" });
  expect(server.logs).toContainEqual(
    expect.objectContaining({ cause: expect.stringContaining("another provider") }),
  );
  expect(await server.rows("auditEvents")).toContainEqual(
    expect.objectContaining({ type: "SIGNIN_FAILED", userId: null, detail: "provider corp" }),
  );
  expect((await deliver(server, callback)).response.status).toBe(400);
});

test("a cancelled visit comes back with a code too, which gives its refusal once", async () => {
  const { challengeId, url } = (await begin()).result;
  const input = { challengeId, confirmCode: (await deliver(server, await corp.cancel(url))).code };
  expect((await finish(input)).error.extensions).toEqual({ code: "PROVIDER_REFUSED", reason: "denied" });
  expect((await finish(input)).outcome).toBe("CODE_EXPIRED");
});

test("a visit and its answer last 10 minutes", async () => {
  const [{ callback }, input] = [await depart(corp.addPerson()), await answer(corp.addPerson())];
  takeClock()(10 * MINUTE);
  expect([(await deliver(server, callback)).response.status, (await finish(input)).outcome]).toEqual([
    400,
    "CODE_EXPIRED",
  ]);
});

test("a HEAD request, or another path, uses nothing up", async () => {
  const { callback } = await depart(corp.addPerson());
  const head = await fetch(server.url + callback.pathname + callback.search, { method: "HEAD" });
  const elsewhere = await fetch(`${server.url}/providers/corp${callback.search}`);
  expect([head.status, elsewhere.status, (await deliver(server, callback)).response.status]).toEqual([
    404, 404, 303,
  ]);
});

test("an answer serves only its own purpose, and a link finished by another user is refused", async () => {
  const [owner, stranger] = [await newUser(), await newUser()];
  const toLink = await answer(corp.addPerson(), "beginProviderLink", owner);
  const toSignIn = await answer(owner.person);
  expect(
    tally([
      await server.call("confirmProviderLink", { input: toLink }, stranger),
      await finish(toLink),
      await server.call("reauthenticate", { input: { provider: toLink } }, owner),
      await server.call("confirmProviderLink", { input: toSignIn }, owner),
      await server.call("reauthenticate", { input: { provider: toSignIn } }, owner),
    ]),
  ).toEqual({ CODE_EXPIRED: 5 });
  const link = () => server.call("confirmProviderLink", { input: toLink }, owner);
  expect([(await link()).outcome, (await link()).outcome]).toEqual(["OK", "CODE_EXPIRED"]);
});

test("the log holds no state, code or challengeId", async () => {
  const { challengeId, callback } = await depart(corp.addPerson());
  const { code } = await deliver(server, callback);
  await finish({ challengeId, confirmCode: code });
  const log = JSON.stringify(server.logs);
  expect(log).toContain('"route":"/providers"');
  const secrets = [challengeId, code, ...["state", "code"].map((name) => callback.searchParams.get(name))];
  expect(secrets.filter((secret) => log.includes(secret))).toEqual([]);
});
