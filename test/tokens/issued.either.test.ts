import { GraphQLError } from "graphql";
import { createRemoteJWKSet, decodeJwt, jwtVerify } from "jose";
import { describe, expect, test, vi } from "vitest";
import { inspectSettings } from "../../src/base/settings/settings.js";
import { grantRoles } from "../../src/features/admin/grant-roles.js";
import { createKey } from "../../src/features/service-keys/key-ring.js";
import { createViewerOf } from "../../src/server/http/viewer-of.js";
import { tally, times } from "../support/api.js";
import { newTotpUser } from "../support/flows.js";
import { newJar } from "../support/jar.js";
import { PUBLIC_URL, startServer } from "../support/server.js";
import { HOUR, MINUTE, takeClock } from "../support/time.js";

const ORDERS = "https://orders.example.com";

const hooks = { tokenClaims: (_request, _database): unknown => undefined };
const server = await startServer(
  { TOKEN_AUDIENCES: `${ORDERS}, hasura`, SECOND_FACTOR_FOR: "staff", SESSION_MAX_SECONDS: String(HOUR) },
  undefined,
  { tokenClaims: (request, database) => hooks.tokenClaims(request, database) },
);
const keys = createRemoteJWKSet(new URL(`${server.url}/.well-known/jwks.json`));

const issue = (session, audience = ORDERS) => server.call("issueToken", { audience }, session);
const tokenOf = async (session) => (await issue(session)).result.accessToken;
/** As another API would. */
const verify = async (token: string, audience = ORDERS, currentDate = new Date(Date.now())) =>
  (await jwtVerify(token, keys, { issuer: PUBLIC_URL, audience, algorithms: ["RS256"], currentDate }))
    .payload;

describe("a token for another API", () => {
  test("verifies through the JWKS, for its own audience and for five minutes", async () => {
    const user = await server.signUp();
    await grantRoles(server.database, user.email, ["editor"]);
    const skip = takeClock();
    const iat = Math.floor(Date.now() / 1000);
    const { accessToken, expiresAt } = (await issue(user)).result;

    const claims = { iss: PUBLIC_URL, aud: ORDERS, sub: user.id, email: user.email, roles: ["editor"] };
    expect(await verify(accessToken)).toEqual({ ...claims, iat, exp: iat + 300 });
    expect(Date.parse(expiresAt)).toBe((iat + 300) * 1000);
    for (const other of ["hasura", PUBLIC_URL])
      await expect(verify(accessToken, other)).rejects.toThrow("aud");
    await expect(verify(user.token)).rejects.toThrow("aud");
    skip(5 * MINUTE);
    await expect(verify(accessToken)).rejects.toThrow("exp");
  });

  test("outlasts a sign-out, after which there is no other", async () => {
    const user = await server.signUp();
    const token = await tokenOf(user);
    await server.signout(user.token);
    expect([(await verify(token)).sub, (await issue(user)).outcome]).toEqual([user.id, "UNAUTHENTICATED"]);
  });

  test("never outlasts the session's own token, for which `keys prune` waits", async () => {
    const skip = takeClock();
    const user = await server.signUp();
    skip(HOUR - MINUTE);
    expect((await verify(await tokenOf(user))).exp).toBe(decodeJwt(user.token).exp);
  });

  test("is given for a cookie, but not to a stranger's page", async () => {
    const [user, jar] = [await server.signUp(), newJar(server)];
    await jar.signin(user.email);
    const from = (origin: string) => jar.call("issueToken", { audience: "hasura" }, { origin });
    const { result, set } = await from(PUBLIC_URL);
    expect([(await verify(result.accessToken, "hasura")).sub, set]).toEqual([user.id, []]);
    expect((await from("https://stranger.example")).outcome).toBe("UNAUTHENTICATED");
  });

  test("is never a session, as a bearer token or as a cookie", async () => {
    const user = await server.signUp();
    const viewerOf = createViewerOf(server.viewers, server.parts.settings, server.dispatcher);
    const statusAt = async (path: string, headers) => (await fetch(server.url + path, { headers })).status;
    const outcomesOf = (token: string) =>
      Promise.all(
        [{ authorization: `Bearer ${token}` }, { cookie: `__Host-kagiban=${token}` }].map(async (headers) => [
          (await server.call("account", {}, { headers })).outcome,
          (await issue({ headers })).outcome,
          await statusAt("/verify", headers),
          await statusAt("/gate/-", headers),
          (await viewerOf({ headers }))?.id,
        ]),
      );
    expect(await outcomesOf(user.token)).toEqual(times(2, () => ["OK", "OK", 200, 200, user.id]));
    expect(await outcomesOf(await tokenOf(user))).toEqual(
      times(2, () => ["UNAUTHENTICATED", "UNAUTHENTICATED", 401, 401, undefined]),
    );
  });

  test("is refused to a session that is held back, to a disabled user and to a service key", async () => {
    const [bare, enrolled, disabled] = [await server.signUp(), await server.signUp(), await server.signUp()];
    const { totpSeed } = await server.parts.users.findStored("id", (await newTotpUser(server)).id);
    await server.database.updateTable("users").set({ totpSeed }).where("id", "=", enrolled.id).execute();
    for (const { email } of [bare, enrolled]) await grantRoles(server.database, email, ["staff"]);
    await server.database
      .updateTable("users")
      .set({ disabled: true })
      .where("id", "=", disabled.id)
      .execute();

    const key = { token: await createKey(server.database, "billing", false) };
    expect((await server.send("{ rolesInUse }", {}, key)).outcome).toBe("OK");

    const answers = await Promise.all([bare, enrolled, disabled, key].map((session) => issue(session)));
    expect(answers.map(({ outcome }) => outcome)).toEqual([
      "SECOND_FACTOR_SETUP_REQUIRED",
      "REAUTHENTICATION_REQUIRED",
      "UNAUTHENTICATED",
      "UNAUTHENTICATED",
    ]);
  });

  test("is refused for an audience that is not listed", async () => {
    const user = await server.signUp();
    for (const audience of ["", "Hasura", `${ORDERS}/`, PUBLIC_URL, "urn:kagiban:second-factor-setup"]) {
      const { faults, error } = await issue(user, audience);
      expect([faults, error.message]).toEqual([
        ["audience:NOT_ALLOWED"],
        expect.stringContaining("TOKEN_AUDIENCES"),
      ]);
    }
  });

  test("is signed 60 times a minute for a user, by aliases or at once", async () => {
    const [user, other] = [await server.signUp(), await server.signUp()];
    const skip = takeClock();
    const signed = vi.spyOn(server.parts.tokens, "signClaims");
    const aliases = times(50, (index) => `t${index}: issueToken(audience: "hasura") { expiresAt }`);
    expect((await server.send(`mutation { ${aliases} }`, {}, user)).outcome).toBe("OK");
    expect(tally(await Promise.all(times(15, () => issue(user))))).toEqual({ OK: 10, RATE_LIMITED: 5 });
    expect(signed).toHaveBeenCalledTimes(60);
    expect((await issue(other)).outcome).toBe("OK");
    skip(MINUTE + 1);
    expect((await issue(user)).outcome).toBe("OK");
  });
});

describe("tokenClaims", () => {
  const claimWith = (hook) => vi.spyOn(hooks, "tokenClaims").mockImplementation(hook);

  test("adds claims, from a copy of the account and from the database", async () => {
    const user = await server.signUp();
    const hook = claimWith(async ({ account, audience }, database) => {
      account.roles.push("admin");
      const query = database.selectFrom("users").select("firstName").where("id", "=", account.id);
      return { ...(await query.executeTakeFirst()), nested: { audience } };
    });
    expect(await verify(await tokenOf(user))).toMatchObject({
      firstName: "太郎",
      nested: { audience: ORDERS },
      roles: [],
    });
    expect(hook.mock.calls[0][0].account).toMatchObject({ id: user.id, email: user.email, profile: {} });
  });

  test("cannot set a claim of Kagiban's, and the log says so", async () => {
    const user = await server.signUp();
    const names = ["iss", "sub", "aud", "exp", "nbf", "iat", "jti", "email", "roles"];
    for (const [returned, logged] of [
      ...names.map((name) => [{ [name]: "mine" }, `tokenClaims returned ${name}`]),
      [{ toJSON: () => ({ aud: PUBLIC_URL }) }, "tokenClaims returned aud"],
      ...["text", ["role"], false, () => {}].map((odd) => [odd, "must return an object"]),
    ]) {
      claimWith(() => returned);
      const { outcome, data, headers } = await issue(user);
      expect([outcome, data]).toEqual(["INTERNAL_SERVER_ERROR", null]);
      const lines = () => server.logs.map((line) => JSON.stringify(line));
      await expect
        .poll(() => lines().find((line) => line.includes(headers.get("x-request-id"))))
        .toContain(logged);
    }
  });

  test("can refuse the token", async () => {
    claimWith(() => Promise.reject(new GraphQLError("Pay first.", { extensions: { code: "UNPAID" } })));
    expect((await issue(await server.signUp())).outcome).toBe("UNPAID");
  });

  test("does not lengthen the token's life by being slow", async () => {
    const user = await server.signUp();
    const skip = takeClock();
    const askedAt = Math.floor(Date.now() / 1000);
    claimWith(() => skip(MINUTE));
    expect(decodeJwt(await tokenOf(user)).exp).toBe(askedAt + 300);
  });
});

test.each([
  [{ TOKEN_AUDIENCES: "http://localhost:4000" }, "audience of sessions"],
  [{ PUBLIC_URL, TOKEN_AUDIENCES: `orders,${PUBLIC_URL}` }, "audience of sessions"],
  [{ PUBLIC_URL, TOKEN_AUDIENCES: `${PUBLIC_URL.toUpperCase()}/` }, "audience of sessions"],
  [{ JWT_AUDIENCE: "api", TOKEN_AUDIENCES: "api" }, "audience of sessions"],
  [{ JWT_AUDIENCE: "api", TOKEN_AUDIENCES: "orders、api;hasura" }, "audience of sessions"],
  [{ TOKEN_AUDIENCES: "urn:kagiban:second-factor-setup" }, "urn:kagiban:"],
  [{ TOKEN_AUDIENCES: "a".repeat(201) }, "200 characters"],
])("no server starts with %j", (environment, cause) => {
  expect(inspectSettings(environment)).toEqual({
    settings: undefined,
    faults: [expect.stringMatching(new RegExp(`^TOKEN_AUDIENCES .*${cause}`))],
  });
});
