// What Kagiban makes of an issuer's answers: wrong ones, late ones and none.

import { UnsecuredJWT } from "jose";
import { afterEach, describe, expect, test, vi } from "vitest";
import { newEmail, times } from "../support/api.js";
import { settingsFor } from "../support/identity-provider.js";
import { startServer } from "../support/server.js";
import { HOUR, MINUTE, takeClock, until } from "../support/time.js";
import {
  addStandIn,
  begin,
  CLIENT_ID,
  CLIENT_SECRET,
  hasBasic,
  newKey,
  newPerson,
  refuse,
  sign,
  signIn,
  signWithSecret,
  startInternet,
  travel,
  verdictOf,
} from "./stand-in.js";

const internet = await startInternet();
const { routes, requested } = internet;
const BOTH_WAYS = { token_endpoint_auth_methods_supported: ["client_secret_basic", "client_secret_post"] };
const corp = addStandIn(internet, "corp", {
  metadata: {
    ...BOTH_WAYS,
    authorization_response_iss_parameter_supported: true,
    id_token_signing_alg_values_supported: ["ES256", "HS256", "none"],
  },
});
const ODD_SECRET = "a+b/c=%d: é";
const odd = addStandIn(internet, "odd", {
  issuer: "https://odd.example.com/",
  base: "https://odd.example.com",
  metadata: BOTH_WAYS,
  settings: { ISSUER: "https://odd.example.com", CLIENT_SECRET: ODD_SECRET },
  knowsClient: ({ form }) => form.get("client_secret") === ODD_SECRET,
});
// Each of these is left to one test or group, which so finds nothing cached.
const [broken, moving, rotating, flooded, revoking] = [
  "broken",
  "moving",
  "rotating",
  "flooded",
  "revoking",
].map((name) => addStandIn(internet, name));
const standIns = [corp, odd, broken, moving, rotating, flooded, revoking];
const server = await startServer({ ...settingsFor(...standIns), MAX_SESSIONS_PER_USER: "10" });
const requestedAtStart = [...requested];

const soundRoutes = new Map(routes);
afterEach(() => {
  for (const [url, route] of soundRoutes) routes.set(url, route);
  const log = JSON.stringify(server.logs);
  const secrets = [CLIENT_SECRET, ...standIns.flatMap(({ secrets }) => secrets)];
  expect(secrets.filter((secret) => log.includes(secret))).toEqual([]);
});

const verdictOn = async (visit = {}, standIn = corp) =>
  (await signIn(server, standIn, { ...visit, claims: newPerson(visit.claims) })).verdict;
const countOf = (url: string) => requested.filter((each) => each === url).length;
const logsSince = (start: number) => JSON.stringify(server.logs.slice(start));

test("the start contacts no provider", () => {
  expect(requestedAtStart).toEqual([]);
});

describe("an ID token", () => {
  test.each([
    ["nothing special", {}],
    ["several audiences, and us as azp", { aud: [CLIENT_ID, "api"], azp: CLIENT_ID }],
    ["a subject of 255 characters", { sub: "山".repeat(255) }],
  ])("with %s is accepted, and UserInfo is not asked", async (_, claims) => {
    expect([await verdictOn({ claims }), countOf(corp.metadata.userinfo_endpoint)]).toEqual(["OK", 0]);
  });

  test.each([
    ["nonce", "another"],
    ["nonce", undefined],
    ["iss", "https://other.example.com"],
    ["iss", "corp.example.com"],
    ["aud", "another"],
    ["aud", undefined],
    ["aud", [CLIENT_ID, "another"]],
    ["azp", "another"],
    ["exp", Math.floor(Date.now() / 1000) - 2 * MINUTE],
    ["exp", undefined],
    ["sub", undefined],
    ["sub", ""],
    ["sub", 7],
    ["sub", "a\0b"],
    ["sub", "a\ud800"],
    ["sub", "a".repeat(256)],
  ])("with a wrong %s is refused (%#), and the log names the claim", async (name, value) => {
    const start = server.logs.length;
    expect(await verdictOn({ claims: { [name]: value } })).toBe("invalid");
    expect(logsSince(start)).toContain(`\\"${Array.isArray(value) ? "azp" : name}\\"`);
  });

  test.each([
    ["has another key's signature", (claims) => sign(claims, newKey(corp.keys[0].kid))],
    ["names an unknown key", (claims) => sign(claims, newKey())],
    ["has no signature", (claims) => new UnsecuredJWT(claims).encode()],
    ["is signed with the client secret", signWithSecret],
    ["is not a JWT", () => "not.a.token"],
    ["is missing", () => undefined],
  ])("that %s is refused", async (_, makeToken) => {
    expect(await verdictOn({ makeToken })).toBe("invalid");
  });
});

describe("a callback", () => {
  test.each([
    [{ iss: "https://other.example.com" }, "invalid"],
    [{ iss: undefined }, "invalid"],
    [{ code: undefined }, "invalid"],
    [{ error: "access_denied" }, "denied"],
    [{ error: "invalid_scope" }, "invalid"],
    [{ error: CLIENT_SECRET }, "invalid"],
    [{ error: "temporarily_unavailable" }, "SERVICE_UNAVAILABLE"],
  ])("with %o is %s, and no code is redeemed", async (callback, verdict) => {
    expect([await verdictOn({ callback }), countOf(corp.metadata.token_endpoint)]).toEqual([verdict, 0]);
  });

  test.each(["another", undefined])("with the state %s leads nowhere", async (state) => {
    const { input } = await travel(server, corp, { callback: { state } });
    expect([input.confirmCode, countOf(corp.metadata.token_endpoint)]).toEqual([null, 0]);
  });

  test("with the code of another visit fails PKCE", async () => {
    const code = corp.authorize((await begin(server, "corp")).result.url).get("code");
    const start = server.logs.length;
    expect(await verdictOn({ callback: { code } })).toBe("invalid");
    expect(logsSince(start)).toContain("invalid_grant");
  });
});

describe("UserInfo", () => {
  const NOTHING = {
    email: undefined,
    email_verified: undefined,
    given_name: undefined,
    family_name: undefined,
  };

  test("fills in what the ID token lacks, but only for the same subject", async () => {
    const { sub, ...userInfo } = newPerson();
    expect(await verdictOn({ claims: NOTHING, userInfo: { ...userInfo, sub } })).toBe("invalid");
    expect(await verdictOn({ claims: NOTHING, userInfo: "forbidden" })).toBe("invalid");
    expect(await verdictOn({ claims: NOTHING, userInfo })).toBe("OK");
  });

  test("and the ID token cannot verify each other's email address", async () => {
    const claims = { email: newEmail(), email_verified: undefined };
    const other = { email: newEmail(), email_verified: true };
    expect(await verdictOn({ claims, userInfo: other })).toBe("SIGNUP_REQUIRED");
    expect(await verdictOn({ claims: { email: undefined }, userInfo: claims })).toBe("SIGNUP_REQUIRED");
    expect(await verdictOn({ claims, userInfo: { ...other, email: claims.email } })).toBe("OK");
  });

  test("and the ID token may hold nonsense in place of a profile", async () => {
    const claims = { email: ["a@example.com"], given_name: 7, family_name: {}, name: "a\0".repeat(5000) };
    expect(await verdictOn({ claims, userInfo: { email: null } })).toBe("SIGNUP_REQUIRED");
  });
});

test("an issuer may end in a slash, and a secret may need escaping", async () => {
  expect(await verdictOn({}, odd)).toBe("SIGNUP_REQUIRED");
});

test("a reauthentication asks for a new login, and needs a fresh auth_time", async () => {
  const person = newPerson();
  const token = (await signIn(server, corp, { claims: person })).result.accessToken;
  async function reauthenticate(auth_time) {
    const visit = { claims: { ...person, auth_time } };
    const { input, asked } = await travel(server, corp, visit, "beginProviderReauthentication", token);
    expect(asked).toMatchObject({ max_age: "0", prompt: "login" });
    return verdictOf(await server.call("reauthenticate", { input: { provider: input } }, { token }));
  }
  takeClock();
  const now = Math.floor(Date.now() / 1000);
  for (const time of [undefined, String(now), now - 6]) expect(await reauthenticate(time)).toBe("stale");
  expect(await reauthenticate(now - 3)).toBe("OK");
});

describe("a provider in trouble", () => {
  const DOWN = "SERVICE_UNAVAILABLE";
  const padded = (route) => async (request) => ({ ...(await route(request)), padding: "x".repeat(600_000) });
  function moved(route) {
    routes.set("https://elsewhere.example.com", route);
    const location = `${internet.origin}/${encodeURIComponent("https://elsewhere.example.com")}`;
    return ({ response }) => void response.writeHead(307, { location }).end();
  }
  /** Each takes the sound route, and gives a faulty one. */
  const TROUBLES = [
    ["hangs up", DOWN, () => (request) => void request.response.destroy()],
    ["answers 503", DOWN, () => (request) => refuse(request.response, 503, "invalid_request")],
    ["answers 429", DOWN, () => (request) => refuse(request.response, 429, "slow_down")],
    ["answers HTML", "invalid", () => (request) => void request.response.end(`<p>${CLIENT_SECRET}`)],
    ["answers null", "invalid", () => () => null],
    ["answers at great length", "invalid", padded],
    ["redirects", "invalid", moved],
  ];

  let nowMs = Date.now();

  test.each(TROUBLES)("that %s at any step is %s", async (_, verdict, spoil) => {
    const { token_endpoint, jwks_uri, userinfo_endpoint } = broken.metadata;
    const clock = vi.spyOn(Date, "now");
    const verdicts = [];
    for (const url of [broken.discoveryUrl, token_endpoint, jwks_uri, userinfo_endpoint]) {
      // What an earlier round has cached runs out.
      nowMs += HOUR * 1000;
      clock.mockReturnValue(nowMs);
      routes.set(url, spoil(soundRoutes.get(url)));
      const visit = { claims: { email: undefined } };
      verdicts.push(
        url === broken.discoveryUrl
          ? verdictOf(await begin(server, "broken"))
          : await verdictOn(visit, broken),
      );
      routes.set(url, soundRoutes.get(url));
    }
    expect(verdicts).toEqual([verdict, verdict, verdict, verdict]);
  });

  test.each([
    { issuer: "https://other.example.com" },
    { token_endpoint: "http://moving.example.com/token" },
    { jwks_uri: `${internet.origin}/keys` },
    { authorization_endpoint: "javascript:alert(1)" },
    { userinfo_endpoint: "http://moving.example.com/userinfo" },
    { jwks_uri: undefined },
  ])("whose discovery document is faulty (%#) is not used", async (change) => {
    routes.set(moving.discoveryUrl, () => ({ ...moving.metadata, ...change }));
    const start = server.logs.length;
    expect(verdictOf(await begin(server, "moving"))).toBe("invalid");
    expect(logsSince(start)).toContain(Object.keys(change)[0]);
  });

  test("that is slow is given up at the deadline, holds up no other way in, and is used once it is back", async () => {
    const deadlines = new Map();
    const realSetTimeout = setTimeout;
    vi.spyOn(globalThis, "setTimeout").mockImplementation((run, ms, ...rest) => {
      if (run.name === "giveUp") deadlines.set(ms, [...(deadlines.get(ms) ?? []), run]);
      return realSetTimeout(run, ms, ...rest);
    });
    let open = 0;
    function neverEnd({ response }) {
      open++;
      response.on("close", () => open--).write("{");
    }
    routes.set(moving.discoveryUrl, neverEnd);
    const beginning = Promise.all(times(3, () => begin(server, "moving")));
    await until(() => open === 1 && deadlines.get(5000).length === 4);
    const waiting = deadlines.get(5000).splice(0);
    expect([await verdictOn(), (await server.signin((await server.signUp()).email)).outcome]).toEqual([
      "OK",
      "OK",
    ]);
    for (const giveUp of waiting) giveUp();
    expect((await beginning).map(verdictOf)).toEqual([DOWN, DOWN, DOWN]);
    await until(() => open === 0);

    routes.set(moving.discoveryUrl, soundRoutes.get(moving.discoveryUrl));
    routes.set(moving.metadata.userinfo_endpoint, neverEnd);
    deadlines.clear();
    const finishing = verdictOn({ claims: { email: undefined } }, moving);
    await until(() => open === 1);
    deadlines.get(10_000)[0]();
    expect(await finishing).toBe(DOWN);
    await until(() => open === 0);
    expect(await verdictOn({}, moving)).toBe("OK");
  });

  test.each(["invalid_client", "access_denied"])(
    "that refuses our secret with %s says so in the log",
    async (error) => {
      routes.set(
        corp.metadata.token_endpoint,
        (request) => hasBasic(request) && refuse(request.response, 401, error),
      );
      const start = server.logs.length;
      expect(await verdictOn()).toBe("invalid");
      expect(logsSince(start)).toMatch(/corp.*invalid_client|invalid_client.*corp/);
    },
  );
});

describe("keys", () => {
  test("are read once, and again at once when the provider has a new one, under any id", async () => {
    const signInTwice = () => Promise.all(times(2, () => verdictOn({}, rotating)));
    expect(await signInTwice()).toEqual(["OK", "OK"]);
    expect(await signInTwice()).toEqual(["OK", "OK"]);
    expect([rotating.discoveryUrl, rotating.metadata.jwks_uri].map(countOf)).toEqual([1, 1]);
    for (const kid of ["next", "next"]) {
      rotating.keys = [newKey(kid)];
      expect(await signInTwice()).toEqual(["OK", "OK"]);
    }
  });

  test("are read again at most five times a minute", async () => {
    const passSeconds = takeClock();
    const makeToken = (claims) => sign(claims, newKey());
    for (const _ of times(8, () => 0)) expect(await verdictOn({ makeToken }, flooded)).toBe("invalid");
    expect([await verdictOn({}, flooded), countOf(flooded.metadata.jwks_uri)]).toEqual(["OK", 1 + 5]);
    passSeconds(MINUTE);
    flooded.keys = [newKey()];
    expect(await verdictOn({}, flooded)).toBe("OK");
  });

  test("that are withdrawn stop working after 10 minutes, and may move within the hour", async () => {
    const passSeconds = takeClock();
    const [old] = revoking.keys;
    expect(await verdictOn({}, revoking)).toBe("OK");
    revoking.keys = [newKey()];
    passSeconds(10 * MINUTE);
    expect(await verdictOn({ makeToken: (claims) => sign(claims, old) }, revoking)).toBe("invalid");

    const jwks_uri = "https://keys.example.com/";
    routes.set(jwks_uri, routes.get(revoking.metadata.jwks_uri)).delete(revoking.metadata.jwks_uri);
    routes.set(revoking.discoveryUrl, () => ({ ...revoking.metadata, jwks_uri }));
    passSeconds(50 * MINUTE);
    expect(await verdictOn({}, revoking)).toBe("OK");
  });
});
