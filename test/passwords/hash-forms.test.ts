import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { hashKindOf, isExportable } from "../../src/cli/transfer/hashes/hash-kind.js";
import { ImportSecrets } from "../../src/cli/transfer/hashes/import-secrets.js";
import { readFirebaseConfig, readPepper } from "../../src/cli/transfer/hashes/secret-files.js";
import { firebaseHash, keycloakHash } from "../../src/cli/transfer/hashes/source-hashes.js";
import { parsePasswordHash } from "../../src/cli/transfer/values/password-hash.js";
import { readHashFormat } from "../../src/platform/passwords/hash-format.js";
import { newFolder } from "../support/scratch.js";
import { BCRYPT, settings } from "../transfer/support.js";
import { DJANGO, FIREBASE, FIREBASE_CONFIG, keycloak, PHPASS, SUPABASE, VECTORS } from "./vectors.js";

const parse = (text, secrets = new ImportSecrets()) =>
  typeof text === "string" ? parsePasswordHash(text, settings, secrets) : text;
const bytes = (count: number) => Buffer.alloc(count, "key").toString("base64");
const pbkdf2 = (digest: string, iterations: number, length: number, salt = bytes(16)) =>
  `$pbkdf2-${digest}$i=${iterations},l=${length}$${salt}$${bytes(length)}`;
const scrypt = (n: number, r: number, p: number) => `scrypt$${n}$salt$${r}$${p}$${bytes(64)}`;

test.each([
  [pbkdf2("sha1", 1_500_000, 64), pbkdf2("sha1", 1_500_001, 64)],
  [pbkdf2("sha256", 5_000_000, 32), pbkdf2("sha256", 5_000_001, 32)],
  [pbkdf2("sha256", 2_500_000, 33), pbkdf2("sha256", 2_500_001, 33)],
  [pbkdf2("sha512", 2_000_000, 64), pbkdf2("sha512", 2_000_001, 64)],
  [scrypt(2 ** 18, 8, 1), scrypt(2 ** 19, 8, 1)],
  [scrypt(2 ** 17, 8, 2), scrypt(2 ** 17, 8, 3)],
  [scrypt(2, 32, 1), scrypt(2, 33, 1)],
  [scrypt(2, 1, 16), scrypt(2, 1, 17)],
  [SUPABASE.replace("n=14", "n=18"), SUPABASE.replace("n=14", "n=19")],
  [PHPASS.replace("$5", "$H"), PHPASS.replace("$5", "$I")],
  ...[(hash) => `$wp${hash}`, (hash) => `bcrypt_sha256$${hash}`, (hash) => `${hash}$pepper`].map((wrap) =>
    ["$14", "$15"].map((cost) => wrap(BCRYPT.replace("$04", () => cost))),
  ),
])("a cost has a ceiling (%#)", (highest, tooHigh) => {
  expect(parse(highest)).toEqual(expect.any(String));
  expect(parse(tooHigh).reason).toContain("too costly");
});

test.each([
  ["md5$$5f4dcc3b5aa765d61d8327deb882cf99", "unsalted"],
  ["$md5$X03MO1qnZdYdgyfeuILPmQ==", "unsalted"],
  ["{SHA}W6ph5Mm5Pz8GgiULbPgzG37mj9g=", "unsalted"],
  ["ab".repeat(32), "unsalted"],
  ["sha1$salt$59b3e8d637cf97edbe2384cf59cb7453dfe30789", "single round"],
  ["{SSHA}JFZFs0oHzxbMwkSJmYVeI8MnTDy/276a", "single round"],
  ["{noop}correct horse", "is a password in plain text"],
  ["correct horse battery", "If it is a password in plain text"],
  [keycloakHash({ type: "password", value: "correct horse" }), "is a password in plain text"],
  [`$6$salt$${"x".repeat(86)}`, "cannot check"],
  [`${"a".repeat(32)}:${"b".repeat(128)}`, "--from better-auth"],
  [keycloak("md5", bytes(16)), "Its algorithm is none of"],
  [firebaseHash("UkVEQUNURUQ=", ""), "Firebase hid the hash"],
  [DJANGO.replace("Kagiban", ""), "no salt"],
  [pbkdf2("sha256", 1, 257), "too long"],
  [pbkdf2("sha256", 1, 32, bytes(257)), "too long"],
  [SUPABASE.slice(0, -8), "differ in length"],
  [parse(SUPABASE), "only the database it was copied from"],
  ...[
    pbkdf2("sha256", 1, 0),
    pbkdf2("sha256", 1, 15),
    pbkdf2("sha256", 0, 32),
    scrypt(1000, 8, 1),
    scrypt(1, 8, 1),
    scrypt(2 ** 16, 1, 1),
    scrypt(256, 0, 1),
    keycloak("pbkdf2", ""),
    keycloak("pbkdf2", bytes(40)),
    keycloakHash({ secretData: "{", credentialData: "null" }),
    "AQAAAAEAACcQ/////wABAgMEBQYHCAkKCwwNDg+yWU7rLgUwPZb1Itsmra7cbxw2EFpwpVFIEtP+JIuUEw==",
  ].map((text) => [text, "cut short or damaged"]),
])("a refusal names the true cause, and repeats nothing (%#)", (text, cause) => {
  const { reason } = parse(text);
  expect(reason).toContain(cause);
  if (typeof text === "string") expect(reason).not.toContain(text.slice(-12));
});

test("a stored hash is never read once it is cut short, and an export of it imports unchanged", () => {
  for (const [name, text] of VECTORS) {
    const stored = parse(text);
    if (isExportable(stored)) expect(parse(stored), name).toBe(stored);
    // The length of Argon2's output goes into the hash, so a shorter one is read, and never matches.
    if (hashKindOf(stored) === "Argon2") continue;
    for (let end = 0; end < stored.length; end++)
      expect(readHashFormat(stored.slice(0, end)), name).toBeUndefined();
  }
});

test("a damaged text is refused or becomes a hash that can be read", () => {
  const damage = fc.oneof(fc.string({ maxLength: 3 }), fc.constantFrom("$", "0", "99999999999", "é", "\n"));
  fc.assert(
    fc.property(
      fc.constantFrom(...VECTORS),
      fc.nat(60),
      fc.nat(100),
      damage,
      ([, text], at, length, insert) => {
        const result = parse(text.slice(0, at) + insert + text.slice(at + length ** 2 / 100));
        expect(result.reason ?? readHashFormat(result)).toBeDefined();
      },
    ),
    { seed: 1, numRuns: 3000 },
  );
});

test("the summary has a name for each kind", () => {
  expect(new Set(VECTORS.map(([, text]) => hashKindOf(parse(text))))).toEqual(
    new Set([
      "Argon2",
      "PBKDF2",
      "scrypt",
      "Firebase scrypt",
      "phpass",
      "Django bcrypt",
      "WordPress bcrypt",
      "bcrypt with a pepper",
    ]),
  );
});

test("one import holds a bounded number of secrets", () => {
  const secrets = new ImportSecrets();
  const results = Array.from({ length: 101 }, (_, n) => parse(`${BCRYPT}$pepper${n}`, secrets));
  expect(results.flatMap(({ reason }) => reason ?? [])).toEqual([expect.stringContaining("at most 100")]);
  expect(parse(`${BCRYPT}$pepper0`, secrets)).toBe(results[0]);
});

describe("a file with a secret", () => {
  function fileOf(content: string | Buffer) {
    const path = join(newFolder(), "secret");
    writeFileSync(path, content);
    return path;
  }
  const { signerKey } = FIREBASE;
  const base64url = Buffer.from(signerKey, "base64").toString("base64url");

  test.each([
    FIREBASE_CONFIG,
    FIREBASE_CONFIG.replaceAll("\n", ""),
    Buffer.from(`\ufeff${FIREBASE_CONFIG.replaceAll("\n", "\r\n")}`, "utf16le"),
    JSON.stringify(
      { hashConfig: { signerKey: base64url, saltSeparator: "Bw", rounds: 8, memoryCost: 14 } },
      null,
      2,
    ),
  ])("is read as Firebase's parameters (%#)", async (content) => {
    expect(await readFirebaseConfig(fileOf(content))).toEqual({
      signerKey: Buffer.from(signerKey, "base64"),
      separator: Buffer.of(7),
      n: 16_384,
      r: 8,
      p: 1,
    });
  });

  test.each(["鍵 pepper ", "\ufeff鍵 pepper \r\n"])("is read as a pepper (%#)", async (content) => {
    expect(`${await readPepper(fileOf(content))}`).toBe("鍵 pepper ");
  });

  test.each([
    [readFirebaseConfig, FIREBASE_CONFIG.replace("SCRYPT", "BCRYPT"), "must be SCRYPT"],
    [readFirebaseConfig, FIREBASE_CONFIG.replace(signerKey, "<key>"), "base64_signer_key is missing"],
    [readFirebaseConfig, FIREBASE_CONFIG.replace(/.*separator.*/, ""), "base64_salt_separator is missing"],
    [readFirebaseConfig, FIREBASE_CONFIG.replace("rounds: 8", "rounds: "), "rounds is missing"],
    [readFirebaseConfig, FIREBASE_CONFIG.replace(": 14", ": 16384"), "mem_cost is missing"],
    [readFirebaseConfig, FIREBASE_CONFIG.replace(": 14", ": 20"), "too costly"],
    [readPepper, "\n", "empty"],
    [readPepper, `${signerKey}\n${signerKey}`, "several lines"],
    [readPepper, `config.pepper = '${signerKey}'`, "without its name or quotes"],
    [readPepper, signerKey.repeat(50), "longer than"],
    [readPepper, Buffer.of(0x82, 0xa0), "UTF-8"],
  ])("is refused with the cause, and not repeated (%#)", async (read, content, cause) => {
    const { message } = await read(fileOf(content)).catch((error) => error);
    expect(message).toContain(cause);
    expect(message).not.toContain(signerKey.slice(0, 12));
  });

  test.each([base64url, base64url.repeat(4)])(
    "does not repeat a secret that was given as its path (%#)",
    async (path) => {
      const { message } = await readPepper(path).catch((error) => error);
      expect(message).toMatch(/^--pepper-file: Cannot read the file/);
      expect(message).not.toContain(base64url);
    },
  );
});
