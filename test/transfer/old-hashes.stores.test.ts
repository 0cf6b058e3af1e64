import argon2 from "argon2";
import { describe, expect, test, vi } from "vitest";
import { argon2 as ours } from "../../src/platform/passwords/argon2.js";
import * as bcrypt from "../../src/platform/passwords/verify-bcrypt.js";
import { newEmail, PASSWORD } from "../support/api.js";
import { startServer } from "../support/server.js";
import { BCRYPT, importFile, toJsonLines } from "./support.js";

const server = await startServer();

const OURS = { type: argon2.argon2id, memoryCost: 19_456, timeCost: 2, parallelism: 1 };
const CHEAP = { memoryCost: 64, timeCost: 1, parallelism: 2 };
const DECOMPOSED = "カ\u3099ラスの鍵";
const COMPOSED = DECOMPOSED.normalize("NFC");
const LONG = "0123456789".repeat(30);

/** Made with libxcrypt's crypt(3), so that another implementation than the one under test vouches for them. */
const BCRYPT_OF = {
  abc: "$2a$04$KagibanKagibanKagibanuoxoHkmmQkJKRNrnwX6BWTjb5UG3ZRW2",
  decomposed: "$2y$04$KagibanKagibanKagibanumAb8QlOifZb1R//KbjLpf9UoXMiihjq",
  long: "$2b$04$KagibanKagibanKagibanusdqsJQfIWyDgGjUew.jR03vFtq5VRwW",
  cutInsideACharacter: "$2y$04$KagibanKagibanKagibanuEJ7T8O8QQRgf6EqCeWzvdaAsxr7d6gC",
};

async function imported(passwordHash: string | null, more = {}) {
  const email = newEmail();
  const result = await importFile(server.database, toJsonLines([{ email, passwordHash, ...more }]));
  expect(result.created).toBe(1);
  return email;
}

const hashOf = async (email: string) =>
  (await server.rows("users")).find((user) => user.email === email).passwordHash;
const outcomeOf = async (email: string, password: string) => (await server.signin(email, password)).outcome;

test.each([
  ["$2a$, short", BCRYPT_OF.abc, "abc", "abd"],
  ["$2y$, not normalised", BCRYPT_OF.decomposed, DECOMPOSED, COMPOSED],
  ["$2b$, of 300 characters", BCRYPT_OF.long, LONG, LONG.slice(0, 71)],
  ["bcrypt, with anything after 72 bytes", BCRYPT_OF.long, `${LONG.slice(0, 72)}x`, `${LONG.slice(0, 71)}x`],
  [
    "bcrypt, cut inside a character",
    BCRYPT_OF.cutInsideACharacter,
    `a${"あ".repeat(30)}`,
    `a${"あ".repeat(23)}`,
  ],
  ["bcrypt, with noise after the salt", BCRYPT.replace("stuu", "stuv"), "a", "b"],
  ["Argon2i with our costs", argon2.hash("abc", { ...OURS, type: argon2.argon2i }), "abc", "abc "],
  [
    "Argon2d 1.0",
    argon2.hash(LONG, { ...CHEAP, type: argon2.argon2d, version: 16 }),
    LONG,
    LONG.slice(0, 256),
  ],
  [
    "Argon2 that names no version",
    argon2.hash("a", { ...CHEAP, version: 16 }).then((hash) => hash.replace("$v=16", "")),
    "a",
    "b",
  ],
  [
    "Argon2id, in another order",
    argon2.hash(COMPOSED, CHEAP).then((hash) => hash.replace("t=1,p=2", "p=2,t=1")),
    COMPOSED,
    DECOMPOSED,
  ],
  [
    "Argon2id with associated data",
    argon2.hash("a", { ...CHEAP, associatedData: Buffer.from("app") }),
    "a",
    "b",
  ],
  ["Argon2id just like ours, not normalised", argon2.hash(DECOMPOSED, OURS), DECOMPOSED, COMPOSED],
])("%s accepts what it did before, and then becomes ours", async (_, made, right, wrong) => {
  const oldHash = await made;
  const email = await imported(oldHash);
  expect(await outcomeOf(email, wrong)).toBe("INVALID_CREDENTIALS");
  expect(await hashOf(email)).toBe(oldHash);

  expect(await outcomeOf(email, right)).toBe("OK");
  const newHash = await hashOf(email);
  expect(newHash).toMatch(/^\$argon2id\$v=19\$m=19456,t=2,p=1\$/);
  expect(await argon2.verify(newHash, right.normalize("NFC"))).toBe(true);
  expect(await outcomeOf(email, right)).toBe("OK");
  expect(await hashOf(email)).toBe(newHash);
});

describe.each([
  ["reauthenticate", "mutation ($p: String!) { reauthenticate(input: { password: $p }) { accessToken } }"],
  [
    "changePassword",
    `mutation ($p: String!) { changePassword(input: { currentPassword: $p, newPassword: "${PASSWORD}" }) }`,
  ],
])("%s", (_, mutation) => {
  test("takes a long password that is not normalised, against an old hash", async () => {
    const { email, token } = await server.signUp();
    const p = DECOMPOSED + LONG;
    const passwordHash = await argon2.hash(p, CHEAP);
    await server.database.updateTable("users").set({ passwordHash }).where("email", "=", email).execute();
    expect((await server.send(mutation, { p: p.normalize("NFC") }, { token })).outcome).toBe(
      "INVALID_CREDENTIALS",
    );
    expect((await server.send(mutation, { p }, { token })).outcome).toBe("OK");
  });
});

test("the number of hashes depends on the password, and not on the account", async () => {
  const emails = [newEmail(), await imported(null), await imported(BCRYPT), (await server.signUp()).email];
  const [verify, hash] = [vi.spyOn(ours, "verify"), vi.spyOn(ours, "hash")];
  const verifyBcrypt = vi.spyOn(bcrypt, "verifyBcrypt");
  for (const [password, count] of [
    [COMPOSED, 1],
    [DECOMPOSED, 2],
  ]) {
    for (const email of emails) {
      vi.clearAllMocks();
      expect(await outcomeOf(email, password)).toBe("INVALID_CREDENTIALS");
      expect([verify, hash, verifyBcrypt].flatMap((spy) => spy.mock.calls)).toHaveLength(count);
    }
  }
});

test("a user without a hash gets in by resetting their password", async () => {
  const email = await imported(null);
  expect(await outcomeOf(email, "")).toBe("INVALID_CREDENTIALS");
  const { data } = await server.send(`mutation { requestPasswordReset(email: "${email}") { challengeId } }`);
  const { code } = await server.mailbox.next(email);
  const input = { ...data.requestPasswordReset, confirmCode: code, newPassword: PASSWORD };
  await server.send("mutation ($input: ResetPasswordInput!) { resetPassword(input: $input) }", { input });
  expect(await outcomeOf(email, PASSWORD)).toBe("OK");
});

test("a user who was imported as disabled stays out", async () => {
  expect(await outcomeOf(await imported(BCRYPT, { disabled: true }), "a")).toBe("ACCOUNT_DISABLED");
});
