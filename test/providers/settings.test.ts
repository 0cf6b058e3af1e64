import { generateKeyPairSync } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import fc from "fast-check";
import { expect, inject, test } from "vitest";
import { parseEnvFile } from "../../src/base/settings/env-file.js";
import { chooseSources } from "../../src/base/settings/environment.js";
import { parseIssuer, parseProviderNames } from "../../src/base/settings/provider-values.js";
import { prefixOf } from "../../src/base/settings/providers.js";
import { inspectSettings, loadSettings } from "../../src/base/settings/settings.js";
import { createProviders } from "../../src/platform/providers/create-providers.js";
import { providerSettings } from "../support/identity-provider.js";
import { launch } from "../support/processes.js";
import { newFolder } from "../support/scratch.js";

const CLIENT = { CLIENT_ID: "id", CLIENT_SECRET: "hunter2" };
const GOOGLE = providerSettings("google", CLIENT);
const KEYS_DIR = newFolder();

/** As the commands read them. */
const read = (variables, envFile = "") =>
  chooseSources({ KEYS_DIR }, variables, parseEnvFile(envFile)).environment;
const faultsOf = (variables) => inspectSettings(read(variables)).faults;
const namesIn = (faults: string[]) => faults.map((fault) => fault.split(" ")[0]).sort();
const newPem = (namedCurve: string) =>
  generateKeyPairSync("ec", { namedCurve }).privateKey.export({ type: "pkcs8", format: "pem" });
const apple = (PRIVATE_KEY) =>
  providerSettings("apple", { CLIENT_ID: "a", TEAM_ID: "t", KEY_ID: "k", PRIVATE_KEY });

test("each setting comes from the environment, a file or .env, and the providers keep their order", () => {
  const file = join(newFolder(), "secret");
  writeFileSync(file, "from-a-file\n");
  const envFile = `PROVIDERS="My-Corp, google"
    PROVIDER_MY_CORP_ISSUER=https://ID.example.com:443/realm/.well-known/openid-configuration
    PROVIDER_MY_CORP_CLIENT_ID=from-env-file
    PROVIDER_MY_CORP_CLIENT_SECRET=hidden-by-the-file
    PROVIDER_GOOGLE_LABEL=社内`;
  const variables = { ...GOOGLE, PROVIDERS: "", PROVIDER_MY_CORP_CLIENT_SECRET_FILE: file };
  const settings = loadSettings(read({ ...variables, PUBLIC_URL: "https://example.com/auth/" }, envFile));
  expect(settings.PROVIDERS[0]).toMatchObject({
    ISSUER: "https://id.example.com/realm",
    CLIENT_ID: "from-env-file",
    CLIENT_SECRET: "from-a-file",
  });
  expect(createProviders(settings).map(({ label, callbackUrl }) => [label, callbackUrl])).toEqual([
    ["My-corp", "https://example.com/auth/providers/my-corp/callback"],
    ["社内", "https://example.com/auth/providers/google/callback"],
  ]);
});

test("all faults are reported together, by name and without their values", () => {
  const wrong = {
    PORT: "hunter2",
    PROVIDER_CORP_ISSUER: "http://hunter2.example.com",
    PROVIDER_CORP_TRUST_EMAIL: "hunter2",
    PROVIDER_CORP_CLIENT_SECRET: "hunter2\nhunter2",
    PROVIDER_GOOGLE_DOMAIN: "https://hunter2.example.com",
    PROVIDER_GOOGLE_CLIENT_SECRET_FILE: "hunter2",
    PROVIDER_MICROSOFT_TENANT: "hunter2.onmicrosoft.com",
    PROVIDER_MICROSOFT_ISSUER: "https://hunter2.example.com/common/v2.0",
    PROVIDER_APPLE_PRIVATE_KEY: "hunter2",
  };
  const faults = faultsOf({ PROVIDERS: "corp,google,microsoft,apple", ...wrong });
  const missing = ["CORP", "GOOGLE", "MICROSOFT", "APPLE"].map((name) => `${name}_CLIENT_ID`);
  missing.push("MICROSOFT_CLIENT_SECRET", "APPLE_TEAM_ID", "APPLE_KEY_ID");
  expect(namesIn(faults)).toEqual([...Object.keys(wrong), ...missing.map((end) => `PROVIDER_${end}`)].sort());
  expect(faults.join()).not.toContain("hunter2");
});

test("a mistyped preset is not taken for one", () => {
  expect(faultsOf(providerSettings("gogle", CLIENT))).toEqual([
    "PROVIDER_GOGLE_ISSUER is required, because no preset has that name.",
  ]);
});

test.each([
  "PROVIDER_GOOGLE_DOMAN",
  "PROVIDER_GOOGLE_DOMAINS_FILE",
  "PROVIDER_GOGLE_DOMAIN",
  "PROVIDER_google_DOMAIN",
  "PROVIDERS_GOOGLE_DOMAIN",
  "PROVIDER_DOMAIN",
  "PROVIDER_GOOGLE_TENANT",
  "PROVIDER_GOOGLE_TRUST_EMAIL",
])("%s would have no effect, so it stops the start", (name) => {
  expect(() => loadSettings(read(GOOGLE, `${name}=example.com`))).toThrow(`${name} has no effect`);
});

test("the variables of a provider that is turned off, and those of other programs, do no harm", () => {
  const others = { ...providerSettings("line", CLIENT), PROVIDER_SERVICE_HOST: "10.0.0.1" };
  expect(faultsOf({ ...others, ...GOOGLE, PROVIDER_GOOGLE_DOMAN: "" })).toEqual([]);
  expect(faultsOf({ PROVIDER_SMS_LABEL: "a program's own" })).toEqual([]);
});

test("Apple's key is taken in every spelling of a PEM, and no other kind of key is", () => {
  const pem = newPem("P-256");
  for (const spelled of [pem, `"${pem}"`, ...["\\n", "\r\n", " "].map((end) => pem.replaceAll("\n", end))]) {
    const [{ PRIVATE_KEY }] = loadSettings(read(apple(spelled))).PROVIDERS;
    expect(PRIVATE_KEY.export({ type: "pkcs8", format: "pem" })).toBe(pem);
  }
  for (const other of [newPem("P-384"), inject("privateKeyPem"), pem.replace(/\n.{20}/, "\n")]) {
    expect(namesIn(faultsOf(apple(other)))).toEqual(["PROVIDER_APPLE_PRIVATE_KEY"]);
  }
});

test("an issuer is https or on loopback, and has one spelling", () => {
  const LOCAL = ["localhost", "127.0.0.1:8080", "[::1]"];
  const parts = fc.tuple(
    fc.constantFrom("https://", "HTTPS://", "http://", "HTTP://", "ftp://", ""),
    fc.constantFrom("", "", "localhost@"),
    fc.constantFrom(...LOCAL, "id.example.com", "localhost.example.com", "127.0.0.1.example.com", "10.0.0.1"),
    fc.constantFrom("", "/realms/A", "/{tenantid}/v2.0"),
    fc.constantFrom("", "/", "//", "/.well-known/openid-configuration", "?a=b", "#a"),
  );
  const property = fc.property(parts, ([scheme, user, host, path, end]) => {
    const parse = () => parseIssuer(scheme + user + host + path + end);
    const isSafe = /^https:/i.test(scheme) || (/^http:/i.test(scheme) && LOCAL.includes(host));
    if (isSafe && !user && !/[?#]/.test(end)) expect(parse()).toBe(scheme.toLowerCase() + host + path);
    else expect(parse).toThrow(/^must be an https URL/);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test("names that are accepted fit in a path, and no two share their variables", () => {
  const unit = fc.constantFrom(..."aAb1-_,, /.İ%");
  const property = fc.property(fc.string({ unit, maxLength: 8 }), (text) => {
    let names: string[];
    try {
      names = parseProviderNames(text);
    } catch (error) {
      return void expect(error.message).toMatch(/^must be none, or names/);
    }
    expect(names.map(encodeURIComponent)).toEqual(names);
    expect(new Set(names.map(prefixOf).filter((prefix) => /^\w+$/.test(prefix))).size).toBe(names.length);
  });
  fc.assert(property, { seed: 1, numRuns: 2000, examples: [["a-b,a_b"], ["a,A"]] });
});

test("startKagiban reads them from its settings, and refuses a mistyped one", async () => {
  const code = `import { startKagiban } from "${pathToFileURL(resolve("dist/index.js"))}";
    for (const more of [{ PROVIDER_GOOGLE_DOMAN: "example.com" }, { PROVIDER_GOOGLE_DOMAIN: "a/b" }]) {
      await startKagiban({ settings: { ...${JSON.stringify(GOOGLE)}, ...more } }).catch((e) => console.log(e.message));
    }`;
  const program = launch(process.execPath, ["--input-type=module", "--eval", code], {
    cwd: newFolder(),
    env: {},
  });
  await program.exited;
  expect(program.output.trim().split("\n")).toEqual([
    "Kagiban has no setting named PROVIDER_GOOGLE_DOMAN.",
    "These settings need a change:",
    expect.stringContaining("PROVIDER_GOOGLE_DOMAIN must be a domain"),
  ]);
});
