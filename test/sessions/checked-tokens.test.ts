import { createPrivateKey, generateKeyPairSync, randomUUID, sign } from "node:crypto";
import fc from "fast-check";
import { createLocalJWKSet, jwtVerify } from "jose";
import { expect, inject, test, vi } from "vitest";
import { CheckedTokens } from "../../src/core/sessions/checked-tokens.js";
import { Tokens } from "../../src/core/sessions/tokens.js";
import { times } from "../support/api.js";
import { takeClock } from "../support/time.js";

const privateKey = createPrivateKey(inject("privateKeyPem"));
const otherKey = generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey;
const tokens = await Tokens.create(
  { privateKey, otherPublicKeys: [] },
  { PUBLIC_URL: "us", JWT_AUDIENCE: "app" },
);
const newToken = (lifeMs = 60_000) =>
  tokens.sign({ userId: randomUUID(), jti: "j", expiresAtMs: Date.now() + lifeMs }, Date.now());

test("200,000 tokens in turn are checked about once each", () => {
  let checks = 0;
  const checked = new CheckedTokens(() => ++checks > 0);
  for (let index = 0; index < 400_000; index++) checked.passes(`token ${index % 200_000}`);
  expect(checks).toBeGreaterThanOrEqual(200_000);
  expect(checks).toBeLessThan(203_000);
});

test("a full table forgets tokens, and never passes one that fails the check", () => {
  const check = vi.fn((token) => token.startsWith("good"));
  const checked = new CheckedTokens(check, 2);
  for (let index = 0; index < 2000; index++) {
    expect([checked.passes(`good ${index % 100}`), checked.passes(`bad ${index % 3}`)]).toEqual([
      true,
      false,
    ]);
  }
  expect(check.mock.calls.filter(([token]) => token === "good 0")).toHaveLength(20);
});

test("a token is accepted exactly when jose accepts it", async () => {
  const now = Math.floor(Date.now() / 1000);
  const mostly = (right, ...others) =>
    fc.oneof(
      { arbitrary: fc.constant(right), weight: 8 },
      { arbitrary: fc.constantFrom(...others), weight: 1 },
    );
  const header = fc.record({
    alg: mostly("RS256", "none", "HS256", "RS512", ["RS256"], undefined),
    kid: mostly(tokens.jwks.keys[0].kid, "another", undefined),
    crit: mostly(undefined, ["unknown"], []),
  });
  const claims = fc.record({
    iss: mostly("us", "them", ["us"], undefined),
    aud: mostly("app", ["shop", "app"], ["shop"], [["app"]], "apple", undefined),
    exp: mostly(now + 3600, now - 1, `${now + 3600}`, null, undefined),
    nbf: mostly(undefined, now - 1, now + 3600, "0", null),
    sub: fc.constant(randomUUID()),
    jti: fc.constant("j"),
  });
  const options = { algorithms: ["RS256"], issuer: "us", audience: "app", requiredClaims: ["exp"] };
  const jwks = createLocalJWKSet(tokens.jwks);
  const verdicts = [];
  await fc.assert(
    fc.asyncProperty(header, claims, mostly(privateKey, otherKey), async (...parts) => {
      const signed = parts
        .slice(0, 2)
        .map((part) => Buffer.from(JSON.stringify(part)).toString("base64url"))
        .join(".");
      const token = `${signed}.${sign("sha256", Buffer.from(signed), parts[2]).toString("base64url")}`;
      const isValid = await jwtVerify(token, jwks, options).then(Boolean, () => false);
      expect(times(2, () => tokens.verify(token) !== undefined)).toEqual([isValid, isValid]);
      verdicts.push(isValid);
    }),
    { seed: 1, numRuns: 300 },
  );
  expect(verdicts.filter(Boolean).length).toBeGreaterThan(100);
  expect(verdicts.filter((isValid) => !isValid).length).toBeGreaterThan(100);
});

test("no edit of a remembered token is accepted", async () => {
  vi.spyOn(Math, "random").mockReturnValue(0);
  const token = await newToken();
  expect(tokens.verify(token)).toBeDefined();
  const characters = fc.constantFrom(..."AQgw_-.= \n\u0141", "");
  const places = fc.oneof(fc.nat(token.length), fc.constantFrom(token.length - 1, token.length));
  fc.assert(
    fc.property(places, fc.nat(1), characters, (place, cut, character) => {
      const edited = token.slice(0, place) + character + token.slice(place + cut);
      expect(tokens.verify(edited) !== undefined).toBe(edited === token);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test.each([0, 0.5])("a remembered token expires, whether or not it counts as busy: %d", async (chance) => {
  vi.spyOn(Math, "random").mockReturnValue(chance);
  const token = await newToken();
  expect(tokens.verify(token)).toBeDefined();
  takeClock()(60);
  expect(tokens.verify(token)).toBeUndefined();
});
