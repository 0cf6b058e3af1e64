// What becomes of a provider's tokens, and what they do not decide.

import { decodeJwt } from "jose";
import { expect, test } from "vitest";
import { deliver } from "../support/identity-provider.js";
import { startServer } from "../support/server.js";
import { MINUTE, takeClock } from "../support/time.js";
import { addStandIn, begin, newPerson, signIn, startInternet } from "./stand-in.js";

const corp = addStandIn(await startInternet(), "corp");
const server = await startServer(corp.settings);

test("a provider's tokens reach neither the browser, nor the database, nor the log", async () => {
  const { challengeId, url } = (await begin(server, "corp")).result;
  const parameters = corp.authorize(url, { claims: newPerson(), tokens: { refresh_token: "to-refresh" } });
  const { response, code } = await deliver(server, `${server.url}/providers/corp/callback?${parameters}`);
  const answer = await server.call("signinWithProvider", { input: { challengeId, confirmCode: code } });
  expect(answer.outcome).toBe("OK");

  const rows = await Promise.all(["users", "kagibanIdentities", "auditEvents"].map(server.rows));
  const seen = JSON.stringify([[...response.headers], answer.text, rows, server.logs]);
  // The stand-in's access token contains its code.
  expect([...corp.secrets, "to-refresh"].filter((secret) => seen.includes(secret))).toEqual([]);
});

test("a provider counts as one factor, whatever it reports", async () => {
  const claims = newPerson({ amr: ["mfa", "hwk"], acr: "phrh" });
  const { accessToken } = (await signIn(server, corp, { claims })).result;
  expect(decodeJwt(accessToken)).not.toHaveProperty("factors");
});

test("a session outlives the provider's ID token, and ends by Kagiban's own limits", async () => {
  const { accessToken } = (await signIn(server, corp, { claims: newPerson() })).result;
  const advance = takeClock();
  advance(59 * MINUTE);
  expect(await server.areLive(accessToken)).toEqual([true]);
  advance(60 * 60 * MINUTE);
  expect(await server.areLive(accessToken)).toEqual([false]);
});
