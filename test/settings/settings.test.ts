import { createPrivateKey, createPublicKey, generateKeyPairSync } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { parse } from "dotenv";
import fc from "fast-check";
import { describe, expect, inject, test } from "vitest";
import { parseRedisUrl } from "../../src/base/settings/redis-url.js";
import { settingsSchema } from "../../src/base/settings/schema.js";
import { loadSettings } from "../../src/base/settings/settings.js";
import { readTextFile } from "../../src/base/settings/text-file.js";
import { newFolder } from "../support/scratch.js";

const pem = inject("privateKeyPem");
const key = createPrivateKey(pem);
const pemOf = (someKey, type = "pkcs8", options = {}) => someKey.export({ type, format: "pem", ...options });

const load = (environment = {}) => loadSettings({ KEYS_DIR: newFolder(), ...environment });

function faultsOf(environment): string[] {
  try {
    load(environment);
    return [];
  } catch (error) {
    return error.message.split("\n  - ").slice(1);
  }
}

const production = {
  NODE_ENV: "production",
  PUBLIC_URL: "https://auth.example.com",
  DATABASE_URL: "postgres://db/kagiban",
  REDIS_URL: "redis://cache",
  SMTP_URL: "smtp://mail",
  JWT_PRIVATE_KEY: pem,
  ENCRYPTION_SECRET: "s".repeat(32),
  TRUSTED_PROXIES: "none",
};

test("nothing needs to be set, and an empty value is no value", () => {
  expect(load({ PORT: "", DATABASE_URL: " " })).toMatchObject({
    HOST: "127.0.0.1",
    PORT: 4000,
    PUBLIC_URL: "http://localhost:4000",
    JWT_AUDIENCE: "http://localhost:4000",
    DATA_DIR: resolve("data"),
    SESSION_IDLE_SECONDS: 3600,
    KNOWN_CLIENT_SECONDS: 30 * 24 * 3600,
    TRUSTED_PROXIES: [],
    INTROSPECTION: true,
  });
});

test("docs/reference/settings.md lists every setting, and no other", () => {
  const rows = readFileSync("docs/reference/settings.md", "utf8").matchAll(/^\| `([A-Z][A-Z_]+)` \|/gm);
  expect([...rows].map(([, name]) => name).sort()).toEqual(Object.keys(settingsSchema.shape).sort());
});

test("all faults are reported together, by name and without their values", () => {
  const wrong = {
    NODE_ENV: "prod",
    PORT: "7391x",
    PUBLIC_URL: "auth7391.example.com",
    CORS_ORIGINS: "https://*.7391.example",
    TRUSTED_PROXIES: "10.0.0.0/7391",
    INTROSPECTION: "7391",
    DATABASE_URL: "mysql://app:7391@db/app",
    REDIS_URL: "redis://:7391@cache:port",
    REDIS_KEY_PREFIX: "{7391}",
    SMTP_URL: "smtp://app:7391@mail:99999",
    MAIL_FROM: "a7391@example.com, b@example.com",
    JWT_PRIVATE_KEY: "7391",
    ENCRYPTION_SECRET: "7391",
    SESSION_IDLE_SECONDS: "0",
    USER_DIRECTORY: "7391",
    PASSWORD_HASH_MEMORY_KIB: "7391",
  };
  const faults = faultsOf(wrong);
  expect(faults.map((fault) => fault.split(" ")[0])).toEqual(Object.keys(wrong));
  expect(faults.join()).not.toContain("7391");
});

describe("production", () => {
  test("names everything that is missing, beside what is wrong", () => {
    const names = faultsOf({ NODE_ENV: "production", PORT: "x" }).map((fault) => fault.split(" ")[0]);
    expect(names).toEqual(["PORT", ...Object.keys(production).slice(1)]);
  });

  test("closes CORS and introspection, unless they are set", () => {
    expect(load(production)).toMatchObject({ CORS_ORIGINS: [], INTROSPECTION: false });
    expect(load({ ...production, INTROSPECTION: "true" }).INTROSPECTION).toBe(true);
  });

  test.each([
    ["http://auth.example.com", 1],
    ["http://localhost.example.com", 1],
    ["http://127.0.0.1.example.com", 1],
    ["http://localhost:4000", 0],
    ["http://127.0.0.1", 0],
    ["http://[::1]:4000", 0],
  ])("finds in PUBLIC_URL=%s %i faults", (PUBLIC_URL, count) => {
    expect(faultsOf({ ...production, PUBLIC_URL })).toEqual(
      Array(count).fill(expect.stringContaining("must be https")),
    );
  });

  test("takes the key and the secret from KEYS_DIR too, and names a file that is at fault", () => {
    const KEYS_DIR = newFolder();
    const environment = { ...production, KEYS_DIR, JWT_PRIVATE_KEY: "", ENCRYPTION_SECRET: "" };
    writeFileSync(join(KEYS_DIR, "secret.pem"), pem);
    writeFileSync(join(KEYS_DIR, "encryption-secret"), `${"s".repeat(32)}\r\n`);
    expect(load(environment).ENCRYPTION_SECRET).toBe("s".repeat(32));
    writeFileSync(join(KEYS_DIR, "secret.pem"), "");
    expect(faultsOf(environment)).toEqual([expect.stringContaining(join(KEYS_DIR, "secret.pem"))]);
  });
});

describe("a key", () => {
  test.each(
    Object.entries({
      "as PKCS#1": pemOf(key, "pkcs1"),
      "with \\n written out": pem.replaceAll("\n", "\\n"),
      "with \\r\\n written out": pem.replaceAll("\n", "\\r\\n"),
      "with CRLF": pem.replaceAll("\n", "\r\n"),
      "in quotes": `"${pem}"`,
      "in single quotes on one line": `'${pem.replaceAll("\n", "\\n")}'`,
      "with spaces for line breaks": pem.replaceAll("\n", " "),
      "indented, as in YAML": pem.replace(/^/gm, "    "),
    }),
  )("is accepted %s", (_, JWT_PRIVATE_KEY) => {
    expect(load({ JWT_PRIVATE_KEY }).JWT_PRIVATE_KEY.equals(key)).toBe(true);
  });

  test.each([
    [pemOf(generateKeyPairSync("rsa", { modulusLength: 1024 }).privateKey), "RSA of 2048 bits"],
    [pemOf(generateKeyPairSync("ed25519").privateKey), "RSA of 2048 bits"],
    [pemOf(createPublicKey(key), "spki"), "one private key"],
    [pemOf(key, "pkcs8", { cipher: "aes-256-cbc", passphrase: "x" }), "passphrase"],
    [pemOf(key, "pkcs1", { cipher: "aes-256-cbc", passphrase: "x" }), "passphrase"],
    [pem.replace(/\n.*\n/, "\n"), "damaged"],
  ])("is refused with the reason (%#)", (JWT_PRIVATE_KEY, reason) => {
    expect(faultsOf({ JWT_PRIVATE_KEY })).toEqual([expect.stringContaining(reason)]);
  });

  test("list of public ones is read whole, or not at all", () => {
    const both = pemOf(createPublicKey(key), "spki") + pemOf(createPublicKey(key), "pkcs1");
    expect(load({ JWT_PUBLIC_KEYS: both }).JWT_PUBLIC_KEYS).toHaveLength(2);
    expect(faultsOf({ JWT_PUBLIC_KEYS: both.slice(0, -40) })).toHaveLength(1);
  });
});

describe("REDIS_URL", () => {
  test.each([
    ["redis://cache", { topology: "single", nodes: [{ host: "cache", port: 6379 }], tls: false, db: 0 }],
    [
      "rediss://app:p%40ss@[::1]:6380/2",
      { nodes: [{ host: "::1", port: 6380 }], tls: true, db: 2, username: "app", password: "p@ss" },
    ],
    ["redis+cluster://a:7000,b:7001", { topology: "cluster", nodes: [{ port: 7000 }, { port: 7001 }] }],
    [
      "redis+sentinel://:x@a,b:1/main/3?sentinelPassword=y+z",
      {
        nodes: [{ port: 26379 }, { port: 1 }],
        masterName: "main",
        db: 3,
        password: "x",
        sentinelPassword: "y+z",
      },
    ],
  ])("%s is understood", (url, target) => {
    expect(parseRedisUrl(url)).toMatchObject(target);
  });

  test.each([
    "cache:6379",
    "redis://",
    "redis://a,b",
    "redis://a/x",
    "redis://a?timeout=1",
    "redis+sentinel://a",
    "redis+cluster://a/1",
  ])("%s is refused", (url) => expect(() => parseRedisUrl(url)).toThrow());

  test("carries any percent-encoded password", () => {
    fc.assert(
      fc.property(fc.string({ unit: "grapheme", minLength: 1 }), (password) => {
        const encoded = encodeURIComponent(password);
        expect(
          parseRedisUrl(`redis+sentinel://:${encoded}@a/main?sentinelPassword=${encoded}`),
        ).toMatchObject({
          password,
          sentinelPassword: password,
        });
      }),
      { seed: 2026, numRuns: 500 },
    );
  });
});

describe("a .env file", () => {
  const text = "APP_NAME=鍵番\r\nPORT=4001\r\n";
  function read(bytes: Buffer) {
    const path = join(newFolder(), ".env");
    writeFileSync(path, bytes);
    return parse(readTextFile(path));
  }

  test.each([
    ["UTF-8 with a byte-order mark", Buffer.from(`\ufeff${text}`)],
    ["UTF-16, as PowerShell writes it", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["big-endian UTF-16", Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
  ])("is read in %s", (_, bytes) => {
    expect(read(bytes)).toEqual({ APP_NAME: "鍵番", PORT: "4001" });
  });

  test.each([
    ["Shift_JIS", Buffer.from([...Buffer.from("APP_NAME="), 0x8c, 0xae])],
    ["UTF-16 without its mark", Buffer.from("PORT=4001", "utf16le")],
  ])("is refused in %s, not misread", (_, bytes) => {
    expect(() => read(bytes)).toThrow("save it as UTF-8");
  });
});

describe("passkeys", () => {
  const site = {
    PUBLIC_URL: "https://auth.example.com/",
    CORS_ORIGINS: "https://app.example.com,https://notexample.com",
  };

  test("belong to the server's host, and to those allowed origins that lie in their domain", () => {
    expect(load(site)).toMatchObject({
      PASSKEY_RP_ID: "auth.example.com",
      PASSKEY_ORIGINS: ["https://auth.example.com"],
    });
    expect(load({ ...site, PASSKEY_RP_ID: "Example.com" }).PASSKEY_ORIGINS).toEqual([
      "https://auth.example.com",
      "https://app.example.com",
    ]);
  });

  test.each([
    "-_-_-_-_-_-_-_-_-_-_-_-_-_-_-_-_-_-_-_-_Aa0",
    "+/+/+/+/+/+/+/+/+/+/+/+/+/+/+/+/+/+/+/+/Aa0=",
    `${"FB:FF:BF:".repeat(10)}01:AD`,
  ])("may be used by an Android app whose certificate has the hash %s, and on other domains", (hash) => {
    const PASSKEY_ORIGINS = `android:apk-key-hash:${hash}, https://Example.co.jp/`;
    expect(load({ ...site, PASSKEY_ORIGINS }).PASSKEY_ORIGINS).toEqual([
      "android:apk-key-hash:-_-_-_-_-_-_-_-_-_-_-_-_-_-_-_-_-_-_-_-_Aa0",
      "https://example.co.jp",
    ]);
  });

  test.each([
    [{ PASSKEY_ORIGINS: "android:apk-key-hash:short" }, /^PASSKEY_ORIGINS must name an Android app/],
    [{ CORS_ORIGINS: `android:apk-key-hash:${"A".repeat(43)}` }, /^CORS_ORIGINS must be/],
    [{ PASSKEY_RP_ID: "https://example.com" }, /^PASSKEY_RP_ID must be a domain/],
    [{ PASSKEY_RP_ID: "127.0.0.1" }, /^PASSKEY_RP_ID must be a domain/],
    [{ PASSKEY_ORIGINS: "http://app.example.com" }, /^PASSKEY_ORIGINS .* auth\.example\.com/],
  ])("that no browser could use stop the start (%#)", (changes, fault) => {
    expect(faultsOf({ ...site, ...changes })).toEqual([expect.stringMatching(fault)]);
  });
});
