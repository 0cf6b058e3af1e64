import { randomUUID } from "node:crypto";
import { sql } from "kysely";
import { beforeEach, describe, expect, test } from "vitest";
import { loadSettings } from "../../src/base/settings/settings.js";
import { beginSignin, NEW_PASSWORD, resetPassword, totpOf } from "../support/flows.js";
import { startServer } from "../support/server.js";
import { BCRYPT, importFiles, toJsonLines } from "./support.js";

const server = await startServer();
const settings = loadSettings(server.environment);

const SECRET = "JBSWY3DPEHPK3PXP";
const run = (files: string[], options = {}, database = server.database) =>
  importFiles(database, files, { settings, ...options });
const fileOf = (...users) =>
  toJsonLines(users.map((user, n) => ({ email: `${n}@example.com`, passwordHash: BCRYPT, ...user })));
const emails = async () => (await server.rows("users")).map(({ email }) => email).sort();
const everything = () => Promise.all(["users", "kagibanIdentities", "kagibanExternalIds"].map(server.rows));

beforeEach(() => server.database.deleteFrom("users").execute());

const MIXED = fileOf(
  ...[
    { id: "auth|1", roles: "editor", totp_secret: SECRET, google_id: "1" },
    { id: 2, banned: true, roles: "editor,admin" },
    { email_verified: false, totp_secret: SECRET, google_id: "2" },
    { deleted_at: "2020-01-01" },
    { email: null, phone: "090" },
    { mfa_enabled: true, provider: "facebook", uid: "3" },
  ].map((user) => ({ email_verified: true, ...user })),
);
const ACCEPT = { acceptSecondFactorLoss: true };

test("the summary counts what came and what did not, as a dry run does, and a second run changes nothing", async () => {
  const details = [
    "Passwords: 3 bcrypt, 1 without one",
    "Disabled: 1",
    "Unconfirmed: 1 without password, second factor or identities (--trust-unverified keeps those)",
    "Second factors: 1 TOTP, 1 lost",
    "Identities: 1 google",
    "Identities left behind: 1 facebook",
    "External ids: 2",
    "Roles: 2 editor, 1 admin",
    "Users left out: 1 deleted, 1 with no email address (every account needs one)",
  ].join("\n  ");
  expect((await run([MIXED], { ...ACCEPT, dryRun: true })).summary).toBe(
    `Would import 4 users. Nothing was written.\n  ${details}`,
  );
  expect(await emails()).toEqual([]);
  expect((await run([MIXED], ACCEPT)).summary).toBe(`Imported 4 users.\n  ${details}`);

  const before = await everything();
  expect(before.map((rows) => rows.length)).toEqual([4, 1, 2]);
  expect(await run([MIXED], { trustUnverified: true })).toMatchObject({ created: 0, existing: 4, faulty: 0 });
  expect(await everything()).toEqual(before);
});

test("a password alone opens no account that was banned, unconfirmed, deleted or had TOTP", async () => {
  await run([MIXED], ACCEPT);
  const outcomes = [];
  for (const n of [0, 1, 2, 3, 5]) outcomes.push((await server.signin(`${n}@example.com`, "a")).outcome);
  expect(outcomes).toEqual([
    "SECOND_FACTOR_REQUIRED",
    "ACCOUNT_DISABLED",
    "INVALID_CREDENTIALS",
    "INVALID_CREDENTIALS",
    "OK",
  ]);

  const input = { challengeId: await beginSignin(server, "0@example.com", "a"), confirmCode: totpOf(SECRET) };
  expect((await server.call("verifySecondFactor", { input })).outcome).toBe("OK");
  await resetPassword(server, "2@example.com");
  expect((await server.signin("2@example.com", NEW_PASSWORD)).outcome).toBe("OK");
});

test("--trust-unverified keeps a user's ways in, and marks the email address as unproved", async () => {
  await run([fileOf({ verified: false, totp_secret: SECRET, google_id: "1" }, { verified: true })], {
    trustUnverified: true,
  });
  const [users, identities] = await everything();
  expect(users.map(({ kagibanUnproved }) => kagibanUnproved)).toEqual([true, null]);
  expect(identities).toHaveLength(1);
  expect((await server.signin("0@example.com", "a")).outcome).toBe("SECOND_FACTOR_REQUIRED");
});

test("a second factor that cannot come stops the import, and --skip-invalid leaves its user out", async () => {
  const file = fileOf({}, { mfa_enabled: true });
  expect(await run([file])).toMatchObject({
    isRefused: true,
    summary: expect.stringContaining("--accept-second-factor-loss"),
  });
  expect(await emails()).toEqual([]);
  expect((await run([file], { skipInvalid: true })).summary).toContain("1 who would lose a second factor");
  expect(await emails()).toEqual(["0@example.com"]);
});

test("TOTP secrets are not sealed under another ENCRYPTION_SECRET than the server's", async () => {
  for (const dryRun of [true, false]) {
    for (const ENCRYPTION_SECRET of ["x".repeat(32), undefined]) {
      const options = { dryRun, settings: { ...settings, ENCRYPTION_SECRET } };
      await expect(run([fileOf({ totp_secret: SECRET })], options)).rejects.toThrow(
        "ENCRYPTION_SECRET is not the one",
      );
    }
  }
  expect(await emails()).toEqual([]);
});

test("an identity or external id that is repeated, or another account's, is a fault", async () => {
  await run([fileOf({ email: "old@example.com", id: "1", google_id: "1", blocked: false })]);
  const file = fileOf(
    { id: "1" },
    { google_id: "1" },
    { id: "2", google_id: "2" },
    { externalId: "2" },
    { google_id: "2" },
    { email: "old@example.com", blocked: true },
  );
  expect((await run([file], { skipInvalid: true })).said).toEqual([
    expect.stringMatching(/^1: externalId: It belongs to the account of old@example.com/),
    "2: The identity at google belongs to the account of old@example.com.",
    "4: externalId: It is on line 3 already.",
    "5: The identity at google is on line 3 already.",
    "6: old@example.com is disabled in the file, but has an account here that stays enabled.",
  ]);
  expect(await emails()).toEqual(["2@example.com", "old@example.com"]);
});

test("other rows settle the order of day and month, unless they disagree; the future is a fault", async () => {
  const dated = (...dates: string[]) => [fileOf(...dates.map((createdAt) => ({ createdAt })))];
  const unsettled = expect.stringMatching(/^1: createdAt: .*--date-order/);
  expect((await run(dated("01/02/2024"))).said).toEqual([unsettled]);
  expect((await run(dated("01/02/2024", "13/02/2024", "02/13/2024"))).said).toEqual([
    expect.stringContaining("contradict"),
  ]);
  expect((await run(dated("01/02/2124"))).said).toEqual([expect.stringContaining("future")]);

  expect((await run(dated("01/02/2024", "13/02/2024"))).said).toEqual([expect.stringContaining("order dmy")]);
  const days = (await server.rows("users")).map(({ createdAt }) => createdAt.toISOString().slice(0, 10));
  expect(days.sort()).toEqual(["2024-02-01", "2024-02-13"]);
});

describe("the files of one export", () => {
  const [id, otherId] = [randomUUID(), randomUUID()];
  const users = `instance_id,id,aud,email,email_confirmed_at\n0,${id},a,a@example.com,2020-01-01\n0,${otherId},a,b@example.com,2020-01-01\n`;
  const factors = `user_id,factor_type,status,secret\n${id},totp,verified,${SECRET}\n${randomUUID()},totp,verified,${SECRET}\n`;

  test.each([[[users, factors]], [[factors, users]]])(
    "are joined in any order, and no query holds a TOTP secret (%#)",
    async (files) => {
      const sent: string[] = [];
      const watched = server.database.withPlugin({
        transformQuery({ node }) {
          sent.push(JSON.stringify(node));
          return node;
        },
        transformResult: async ({ result }) => result,
      });
      const { said } = await run(files, { ignoredColumns: ["status"] }, watched);
      expect(said).toContain("Skipping 1 record whose user is in none of the files.");
      const { rows } = await sql`select id from users where totp_seed is not null`.execute(server.database);
      expect(rows).toEqual([{ id }]);
      expect(sent.join()).toContain("a@example.com");
      expect(sent.join()).not.toContain(SECRET);
    },
  );

  test("may have an empty page and a table without rows among them", async () => {
    const { said, created } = await run([users, "[]", `${factors.split("\n")[0]}\n`]);
    expect([created, said]).toEqual([2, [expect.stringContaining("export of Supabase")]]);
  });

  test("are refused if nothing joins, if one is of no use, or if nobody has an email address", async () => {
    await expect(run([users, factors.replace(id, randomUUID())])).rejects.toThrow(
      "No record of the other files",
    );
    await expect(run([users, "UserId,RoleId\n1,2\n"])).rejects.toThrow(/^file2: .*leave it out/);
    await expect(run(['{"login":"a@example.com"}'], { from: "laravel" })).rejects.toThrow("Check --from");
    expect(await emails()).toEqual([]);
  });

  test("are refused without the users, with a stranger among them, or with a part that cannot be read", async () => {
    await expect(run([factors])).rejects.toThrow("auth.users");
    await expect(run([users, fileOf({})])).rejects.toThrow(/file2 is not recognised.*--from/);
    const broken = `${factors}${otherId},totp,verified,${SECRET},more\n`;
    await expect(run([users, broken], { skipInvalid: true })).rejects.toThrow(
      /^file2: line 4: .*cannot be skipped/,
    );
    expect(await emails()).toEqual([]);
  });
});
