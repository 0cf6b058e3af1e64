import { pbkdf2Sync } from "node:crypto";
import { sql } from "kysely";
import { describe, expect, test, vi } from "vitest";
import { loadSettings } from "../../src/base/settings/settings.js";
import { ImportSecrets } from "../../src/cli/transfer/hashes/import-secrets.js";
import { argon2 } from "../../src/platform/passwords/argon2.js";
import { readHashFormat } from "../../src/platform/passwords/hash-format.js";
import { verifyPhpass } from "../../src/platform/passwords/verify-phpass.js";
import { newEmail, PASSWORD } from "../support/api.js";
import { blocksOf } from "../support/guides.js";
import { startServer } from "../support/server.js";
import { usesRealStores } from "../support/stores.js";
import { commandIn, exportFile, importFile, toJsonLines } from "../transfer/support.js";
import { FIREBASE, FIREBASE_CONFIG, PEPPERED, PHPASS, SUPABASE, TYPED, VECTORS } from "./vectors.js";

const server = await startServer();
const OURS = /^\$argon2id\$v=19\$m=19456,t=2,p=1\$/;

async function imported(passwordHash: string, pepper?: string) {
  const email = newEmail();
  const secrets = new ImportSecrets(undefined, pepper && Buffer.from(pepper));
  const options = { settings: loadSettings(server.environment), secrets };
  const result = await importFile(server.database, toJsonLines([{ email, passwordHash }]), options);
  expect(result).toMatchObject({ created: 1 });
  return email;
}

const setHash = (email: string, passwordHash: string) =>
  server.database.updateTable("users").set({ passwordHash }).where("email", "=", email).execute();
const hashOf = async (email: string) =>
  (await server.rows("users")).find((user) => user.email === email).passwordHash;
const outcomeOf = async (email: string, password: string) => (await server.signin(email, password)).outcome;
const storedSecrets = async () =>
  (await server.rows("installation")).filter(({ name }) => name.startsWith("hash_secret:"));

test.each(VECTORS)(
  "%s keeps working, and becomes ours",
  async (_, text, right = TYPED, wrong = `x${right}`) => {
    const email = await imported(text);
    expect(await outcomeOf(email, wrong)).toBe("INVALID_CREDENTIALS");
    expect(await outcomeOf(email, right)).toBe("OK");
    const hash = await hashOf(email);
    expect(hash).toMatch(OURS);
    expect(await argon2.verify(hash, right)).toBe(true);
  },
);

test.each([
  "mutation ($p: String!) { reauthenticate(input: { password: $p }) { accessToken } }",
  `mutation ($p: String!) { changePassword(input: { currentPassword: $p, newPassword: "${PASSWORD}" }) }`,
])("a hash that needs a secret works for a user who is signed in (%#)", async (mutation) => {
  const { email, token } = await server.signUp();
  await setHash(email, await hashOf(await imported(SUPABASE)));
  expect((await server.send(mutation, { p: "a guess" }, { token })).outcome).toBe("INVALID_CREDENTIALS");
  expect((await server.send(mutation, { p: FIREBASE.password }, { token })).outcome).toBe("OK");
  expect(await hashOf(email)).toMatch(OURS);
});

test("first sign-ins at the same time all get in", async () => {
  const email = await imported(PHPASS);
  expect(await Promise.all([1, 2, 3].map(() => outcomeOf(email, TYPED)))).toEqual(["OK", "OK", "OK"]);
  expect(await hashOf(email)).toMatch(OURS);
});

test("phpass does its rounds on another thread, and bounds them for a long password", async () => {
  const format = readHashFormat(PHPASS);
  const hashes = vi.spyOn(process.getBuiltinModule("node:crypto"), "hash");
  expect(await verifyPhpass(format, [TYPED])).toBe(true);
  expect(hashes).not.toHaveBeenCalled();
  // With no bound, this would take hours.
  expect(await verifyPhpass({ ...format, rounds: 2 ** 30 }, ["x".repeat(4096)])).toBe(false);
});

describe("a stored hash", () => {
  const pbkdf2 = (iterations: number, bytes: number, length = bytes) =>
    `$pbkdf2-sha256$i=${iterations},l=${length}$c2FsdA$${pbkdf2Sync(TYPED, "salt", 1, 32, "sha256").subarray(0, bytes).toString("base64").replace(/=+$/, "")}`;

  test.each([
    [pbkdf2(1, 0), "damaged"],
    [pbkdf2(1, 15), "damaged"],
    [pbkdf2(1, 24, 32), "damaged"],
    [TYPED, "damaged"],
    [pbkdf2(2_000_000_000, 32), "too costly"],
    [`$scrypt$n=${2 ** 30},r=8,p=1,l=18$c2FsdA$${"A".repeat(24)}`, "too costly"],
    [`$argon2i$v=19$m=999999999,t=99,p=1$${"A".repeat(22)}$${"A".repeat(43)}`, "too costly"],
    [PEPPERED.hash.replace("$04", "$31"), "too costly"],
    [`$peppered$k=0123456789abcdef$${pbkdf2(1, 32)}`, "is gone"],
  ])("that cannot be checked costs a decoy, and matches nothing (%#)", async (hash, reason) => {
    const email = await imported(pbkdf2(1, 16));
    await setHash(email, hash);
    const verify = vi.spyOn(argon2, "verify");
    server.logs.length = 0;
    expect(await outcomeOf(email, TYPED)).toBe("INVALID_CREDENTIALS");
    expect(verify.mock.calls).toEqual([[expect.stringMatching(OURS), TYPED]]);
    expect(server.logs).toContainEqual(
      expect.objectContaining({ level: "warn", reason: expect.stringContaining(reason) }),
    );
  });

  test("of the shortest length does match", async () => {
    expect(await outcomeOf(await imported(pbkdf2(1, 16)), TYPED)).toBe("OK");
  });

  test("that Kagiban made under higher settings is still checked", async () => {
    const email = await imported(PHPASS);
    const hash = `$argon2id$v=19$m=524288,t=3,p=1$${"A".repeat(22)}$${"A".repeat(43)}`;
    await setHash(email, hash);
    vi.spyOn(argon2, "verify").mockImplementation(async (checked) => checked === hash);
    expect(await outcomeOf(email, TYPED)).toBe("OK");
  });
});

describe("a pepper", () => {
  test("belongs to its own import", async () => {
    const accounts = [
      await imported(PEPPERED.hash, PEPPERED.pepper),
      await imported(PEPPERED.otherHash, PEPPERED.otherPepper),
      await imported(PEPPERED.hash, PEPPERED.otherPepper),
      await imported(PEPPERED.hash),
    ];
    const outcomes = await Promise.all(accounts.map((email) => outcomeOf(email, TYPED)));
    expect(outcomes).toEqual(["OK", "OK", "INVALID_CREDENTIALS", "INVALID_CREDENTIALS"]);
  });

  test("falls beyond bcrypt's 72 bytes after a long password, as in Devise", async () => {
    const email = await imported(PEPPERED.ofSeventyTwoBytes, PEPPERED.pepper);
    expect(await outcomeOf(email, "あ".repeat(23))).toBe("INVALID_CREDENTIALS");
    expect(await outcomeOf(email, "あ".repeat(30))).toBe("OK");
  });
});

test("no table, log or export holds a signer key or pepper", async () => {
  const emails = [await imported(SUPABASE), await imported(`${PEPPERED.hash}$${PEPPERED.pepper}`)];
  const { file } = await exportFile(server.database, { format: "jsonl", withHashes: true });
  const everything = JSON.stringify([
    await server.rows("users"),
    await server.rows("installation"),
    server.logs,
    file,
  ]);
  for (const secret of [Buffer.from(FIREBASE.signerKey, "base64"), Buffer.from(PEPPERED.pepper)]) {
    for (const encoding of ["base64", "hex", "latin1"] as const) {
      expect(everything).not.toContain(secret.toString(encoding).slice(0, 24));
    }
  }
  const users = file
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(users.filter(({ email }) => emails.includes(email)).map(({ passwordHash }) => passwordHash)).toEqual(
    [null, null],
  );
});

test("the manual's SQL deletes the secrets that no hash needs", async () => {
  await server.database.deleteFrom("users").execute();
  const emails = [await imported(SUPABASE), await imported(PEPPERED.hash, PEPPERED.pepper)];
  const [deleteUnused] = blocksOf("../reference/password-hashes", "sql");
  const run = (text: string) => sql.raw(text).execute(server.database);
  await run(deleteUnused);
  expect(await storedSecrets()).toHaveLength(2);
  expect(await outcomeOf(emails[0], FIREBASE.password)).toBe("OK");

  await run(blocksOf("importing", "sql").find((text) => text.includes("password_hash = null")));
  await run(deleteUnused);
  expect(await server.rows("installation")).toMatchObject([{ name: "encryption_secret_fingerprint" }]);
  expect(await Promise.all(emails.map(hashOf))).toEqual([expect.stringMatching(OURS), null]);
});

test.runIf(usesRealStores)("the command takes the secrets from files, beside a running server", async () => {
  const [email, peppered] = [newEmail(), newEmail()];
  const base64url = (text: string) => Buffer.from(text, "base64").toString("base64url");
  const user = {
    localId: "a1",
    email,
    emailVerified: true,
    passwordHash: base64url(FIREBASE.hash),
    salt: base64url(FIREBASE.salt),
  };
  const command = commandIn(server.environment, {
    "firebase.json": JSON.stringify({ users: [user] }),
    "config.txt": FIREBASE_CONFIG,
    "users.jsonl": toJsonLines([{ email: peppered, passwordHash: PEPPERED.hash }]),
    "pepper.txt": `${PEPPERED.pepper}\n`,
  });
  const firebase = ["import", "firebase.json", "--firebase-hash-config", "config.txt"];
  const before = await storedSecrets();
  expect(await command.run("import", "firebase.json")).toEqual({
    code: 1,
    output: expect.stringContaining("--firebase-hash-config FILE"),
  });
  expect(await command.run(...firebase, "--dry-run")).toEqual({
    code: 0,
    output: expect.stringContaining("Firebase scrypt"),
  });
  expect(await storedSecrets()).toEqual(before);

  expect(await command.run(...firebase)).toMatchObject({ code: 0 });
  expect(await command.run("import", "users.jsonl", "--pepper-file", "pepper.txt")).toMatchObject({
    code: 0,
  });
  expect([await outcomeOf(email, FIREBASE.password), await outcomeOf(peppered, TYPED)]).toEqual(["OK", "OK"]);
});
