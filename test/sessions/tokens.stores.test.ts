import { createPrivateKey, createPublicKey, generateKeyPairSync } from "node:crypto";
import { createRemoteJWKSet, decodeJwt, decodeProtectedHeader, jwtVerify, SignJWT, UnsecuredJWT } from "jose";
import { describe, expect, inject, test } from "vitest";
import { times } from "../support/api.js";
import { PUBLIC_URL, startServer } from "../support/server.js";
import { usesRealStores } from "../support/stores.js";

const server = await startServer();
const user = await server.signUp();
const otherUser = await server.signUp();

const privateKey = createPrivateKey(inject("privateKeyPem"));
const publicPem = createPublicKey(privateKey).export({ type: "spki", format: "pem" }).toString();
const otherKey = generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey;
const claims = decodeJwt(user.token);

const forge = (changes = {}, header = {}, key = privateKey) =>
  new SignJWT({ ...claims, ...changes })
    .setProtectedHeader({ ...decodeProtectedHeader(user.token), ...header })
    .sign(key);

test("another service can verify a token from the JWKS, and finds nothing personal in it", async () => {
  const { data } = await server.signin((await server.signUp()).email);
  const jwks = createRemoteJWKSet(new URL(`${server.url}/.well-known/jwks.json`));
  const { payload, protectedHeader } = await jwtVerify(data.signin.accessToken, jwks, {
    algorithms: ["RS256"],
    issuer: PUBLIC_URL,
    audience: PUBLIC_URL,
  });
  expect(protectedHeader.kid).toEqual(expect.any(String));
  expect(Object.keys(payload).sort()).toEqual(["aud", "exp", "iat", "iss", "jti", "sub"]);
  expect(payload.sub).toBe(data.signin.account.id);
  expect(Buffer.from(payload.jti, "base64url")).toHaveLength(16);
  expect(payload.exp - payload.iat).toBe(216_000);
  expect(Date.parse(data.signin.expiresAt)).toBe(payload.exp * 1000);
});

test("the JWKS holds no private part", async () => {
  const { keys } = await (await fetch(`${server.url}/.well-known/jwks.json`)).json();
  expect(keys.map((key) => Object.keys(key).sort())).toEqual([["alg", "e", "kid", "kty", "n", "use"]]);
});

describe("a token is refused", () => {
  test("(but not a faithful copy, which shows that each change below is the reason)", async () => {
    expect((await server.account(await forge({ iat: claims.iat - 1 }))).outcome).toBe("OK");
  });

  test.each(
    Object.entries({
      "with alg none": () => new UnsecuredJWT(claims).encode(),
      "with HS256, signed with the public key": () => forge({}, { alg: "HS256" }, Buffer.from(publicPem)),
      "with another algorithm for the right key": () => forge({}, { alg: "PS256" }),
      "signed with another key": () => forge({}, {}, otherKey),
      "signed with a key that it brings along": () =>
        forge({}, { kid: undefined, jwk: createPublicKey(otherKey).export({ format: "jwk" }) }, otherKey),
      "from another issuer": () => forge({ iss: "https://other.example.com" }),
      "for another audience": () => forge({ aud: "https://other.example.com" }),
      "that has expired": () => forge({ exp: claims.iat - 1 }),
      "that is not valid yet": () => forge({ nbf: claims.exp }),
      "without an expiry": () => forge({ exp: undefined }),
      "whose jti is unknown": () => forge({ jti: "AAAAAAAAAAAAAAAAAAAAAA" }),
      "whose jti belongs to another user": () => forge({ sub: otherUser.id }),
      "whose sub is no user's id": () => forge({ sub: "admin" }),
      "without its signature": () => user.token.replace(/[^.]+$/, ""),
      "that borrows the signature of one that was just accepted": async () => {
        await server.account(user.token);
        return (await forge({ iat: claims.iat - 2 })).replace(/[^.]+$/, user.token.split(".")[2]);
      },
      "with spaces in its signature": () => `${user.token.slice(0, -9)}  ${user.token.slice(-9)}`,
      "that is no JWT": () => "a.b.c",
    }),
  )("%s", async (_, make) => {
    expect(await server.account(await make())).toMatchObject({ status: 200, outcome: "UNAUTHENTICATED" });
  });
});

test("a token whose sub is malformed fails no request that comes with it", async () => {
  const tokens = [await forge({ sub: "admin" }), user.token];
  const verify = async (token) =>
    (await fetch(`${server.url}/verify`, { headers: { authorization: `Bearer ${token}` } })).status;
  expect(await Promise.all(times(20, (index) => verify(tokens[index % 2])))).toEqual(
    times(20, (index) => (index % 2 ? 200 : 401)),
  );
});

test("the audience can be set apart from the issuer", async () => {
  const apart = await startServer({ JWT_AUDIENCE: "shop" });
  const { token } = await apart.signUp();
  expect(decodeJwt(token)).toMatchObject({ iss: PUBLIC_URL, aud: "shop" });
  expect((await apart.account(token)).outcome).toBe("OK");
});

test.runIf(usesRealStores)("a retired key's tokens work while it is in JWT_PUBLIC_KEYS", async () => {
  const JWT_PRIVATE_KEY = otherKey.export({ type: "pkcs1", format: "pem" });
  const rotated = await server.startTwin({ JWT_PRIVATE_KEY, JWT_PUBLIC_KEYS: publicPem });
  expect((await rotated.account(user.token)).outcome).toBe("OK");
  expect((await rotated.account((await rotated.signUp()).token)).outcome).toBe("OK");
  const replaced = await server.startTwin({ JWT_PRIVATE_KEY });
  expect((await replaced.account(user.token)).outcome).toBe("UNAUTHENTICATED");
});
