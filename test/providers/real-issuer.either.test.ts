// Against oidc-provider, with the settings and the code of docs/guides/providers.md.

import { readFileSync } from "node:fs";
import { parse } from "dotenv";
import { expect, test } from "vitest";
import { blocksOf } from "../support/guides.js";
import {
  deliver,
  providerSettings,
  settingsFor,
  startIdentityProvider,
} from "../support/identity-provider.js";
import { runKagiban } from "../support/processes.js";
import { freePort } from "../support/scratch.js";
import { PUBLIC_URL, startServer } from "../support/server.js";
import { begin, verdictOf } from "./stand-in.js";

const APP = "https://app.example.com";
const corp = await startIdentityProvider("corp");
const trusted = await startIdentityProvider("trusted", { TRUST_EMAIL: "true" });
const away = {
  name: "away",
  settings: providerSettings("away", {
    ISSUER: `http://127.0.0.1:${await freePort()}`,
    CLIENT_ID: "id",
    CLIENT_SECRET: "hunter2",
  }),
};
const server = await startServer({ ...settingsFor(corp, trusted, away), CORS_ORIGINS: APP });

async function visit(provider, person, field?: string, token?: string) {
  const { challengeId, url } = (await begin(server, provider.name, field, token)).result;
  const { code } = await deliver(
    server,
    await (person ? provider.signIn(url, person) : provider.cancel(url)),
  );
  return { challengeId, confirmCode: code };
}
const signIn = async (provider, person?) =>
  server.call("signinWithProvider", { input: await visit(provider, person) });

test("the guide's three settings are enough, and the email address is then only a suggestion", async () => {
  const inGuide = parse(/```sh\n(.*?)```/s.exec(readFileSync("docs/guides/providers.md", "utf8"))[1]);
  expect(Object.keys(inGuide)).toEqual(Object.keys(corp.settings));
  const person = corp.addPerson();
  expect((await signIn(corp, person)).error.extensions).toMatchObject({
    code: "SIGNUP_REQUIRED",
    email: person.email,
    familyName: "Yamada",
    firstName: "Hanako",
  });
});

test("with _TRUST_EMAIL, only a verified address makes an account, which can reauthenticate there", async () => {
  expect((await signIn(trusted, trusted.addPerson({ email_verified: false }))).outcome).toBe(
    "SIGNUP_REQUIRED",
  );
  const person = trusted.addPerson();
  const { account, accessToken: token } = (await signIn(trusted, person)).result;
  expect(account.email).toBe(person.email);
  const provider = await visit(trusted, person, "beginProviderReauthentication", token);
  expect((await server.call("reauthenticate", { input: { provider } }, { token })).outcome).toBe("OK");
});

test("cancelling is a refusal, and an issuer that is away is unavailable", async () => {
  expect(verdictOf(await signIn(corp))).toBe("denied");
  expect((await begin(server, "away")).outcome).toBe("SERVICE_UNAVAILABLE");
});

test("the guide's code signs in, once, and leaves the address as it was", async () => {
  const start = `${APP}/cart?item=1#top`;
  const kept = new Map();
  const location = { href: start, assign: (url) => Object.assign(location, { href: String(url) }) };
  const browser = {
    location,
    history: { replaceState: (_state, _title, url) => location.assign(url) },
    sessionStorage: {
      getItem: (key) => kept.get(key) ?? null,
      setItem: (key, value) => kept.set(key, value),
      removeItem: (key) => kept.delete(key),
    },
  };
  const code = blocksOf("frontend", "js")[0].replace(PUBLIC_URL, server.url) + blocksOf("providers", "js")[0];
  const { leaveFor, finishSignin } = new Function(
    ...Object.keys(browser),
    `${code}; return { leaveFor, finishSignin }`,
  )(...Object.values(browser));

  await expect(leaveFor("away")).rejects.toThrow();
  await leaveFor("trusted");
  const person = trusted.addPerson();
  const back = (await deliver(server, await trusted.signIn(location.href, person))).location;
  location.assign(back);
  const { accessToken } = (await finishSignin()).data.signinWithProvider;
  expect([(await server.account(accessToken)).data.account.email, location.href]).toEqual([
    person.email,
    start,
  ]);
  location.assign(back);
  expect(await finishSignin()).toBeNull();
});

test("doctor checks each provider, and prints its callback URL also when the check fails", async () => {
  const wrong = { PROVIDER_TRUSTED_CLIENT_SECRET: "hunter2" };
  const lost = providerSettings("lost", {
    ISSUER: `${corp.issuer}/lost`,
    CLIENT_ID: "id",
    CLIENT_SECRET: "hunter2",
  });
  const settings = settingsFor(corp, trusted, away, { name: "lost", settings: lost });
  const { code, output } = await runKagiban(["doctor"], { PUBLIC_URL, ...settings, ...wrong });
  const lineOf = (verdict: string, name: string, words: string, advice = "") =>
    new RegExp(
      `^${verdict} +provider +${name}.*${words}.* ${PUBLIC_URL}/providers/${name}/callback\n.*${advice}`,
      "m",
    );
  expect(output).toMatch(lineOf("ok", "corp", "answers"));
  expect(output).toMatch(lineOf("FAIL", "trusted", "invalid_client", "PROVIDER_TRUSTED_CLIENT_ID"));
  expect(output).toMatch(lineOf("FAIL", "away", "ECONNREFUSED", "is up"));
  expect(output).toMatch(lineOf("FAIL", "lost", "status 404", "the issuer"));
  expect([code, output.includes("hunter2")]).toEqual([1, false]);
});
