import { readFileSync } from "node:fs";
import { join } from "node:path";
import { sql } from "kysely";
import { expect, test } from "vitest";
import { loadSettings } from "../../src/base/settings/settings.js";
import { ImportSecrets } from "../../src/cli/transfer/hashes/import-secrets.js";
import { visitsTo } from "../identities/support.js";
import { PASSWORD } from "../support/api.js";
import { addPasskey, newTotpUser } from "../support/flows.js";
import { settingsFor, startIdentityProvider } from "../support/identity-provider.js";
import { startServer } from "../support/server.js";
import { BCRYPT, commandIn, exportFile, importFile, toJsonLines } from "./support.js";

const corp = await startIdentityProvider("corp", { TRUST_EMAIL: "true" });
const old = await startServer(settingsFor(corp));
const next = await startServer(settingsFor(corp));

const person = corp.addPerson({ email: "hanako@example.com", family_name: "山田", given_name: "花子" });
const hanako = (await visitsTo(old, corp).signIn(person)).result.account;
const withTotp = await newTotpUser(old, { email: "totp@example.com" });
const [covered, uncovered] = [await old.signUp({ email: "finance@example.com" }), await old.signUp()];
for (const user of [covered, uncovered]) await addPasskey(old, user);
await old.database
  .updateTable("users")
  .set({ roles: ["finance"] })
  .where("id", "=", covered.id)
  .execute();
await importFile(
  old.database,
  toJsonLines([
    {
      email: "moved@example.com",
      id: "=auth0|1,2",
      passwordHash: BCRYPT,
      profileJson: '{"a":1}',
      verified: true,
    },
    { email: "unproved@example.com", passwordHash: BCRYPT, noticeLanguage: "ja", verified: false },
  ]),
  { trustUnverified: true },
);
await importFile(old.database, toJsonLines([{ email: "peppered@example.com", passwordHash: BCRYPT }]), {
  settings: loadSettings(old.environment),
  secrets: new ImportSecrets(undefined, Buffer.from("pepper")),
});

const exportAll = async (format: string, withHashes = true) =>
  (await exportFile(old.database, { format, withHashes, secondFactorFor: ["finance"] })).file;
const importAnew = async (file: string, options = {}) => {
  await next.database.deleteFrom("users").execute();
  return importFile(next.database, file, options);
};
const carried = async ({ database }) =>
  (
    await sql`
      select users.id, users.email, family_name, first_name, roles, disabled, users.created_at::text, language,
        kagiban_profile, kagiban_unproved, external_id, provider, issuer, subject, own.email as at_provider,
        is_vouched, case when users.email <> 'peppered@example.com' then password_hash end as hash
      from users left join kagiban_external_ids as known on known.user_id = users.id
      left join kagiban_identities as own on own.user_id = users.id order by users.id`.execute(database)
  ).rows;

test.each(["csv", "jsonl"])("%s carries users to another Kagiban, where they sign in", async (format) => {
  const result = await importAnew(await exportAll(format), {
    acceptSecondFactorLoss: true,
    trustUnverified: true,
  });
  expect(result).toMatchObject({ created: 7, said: [] });
  const rows = await carried(next);
  expect(rows).toEqual(await carried(old));
  expect(rows).toContainEqual(
    expect.objectContaining({ externalId: "=auth0|1,2", kagibanProfile: '{"a":1}' }),
  );
  expect(rows).toContainEqual(
    expect.objectContaining({ kagibanUnproved: true, language: "ja", hash: BCRYPT }),
  );

  expect((await visitsTo(next, corp).signIn(person)).result.account.id).toBe(hanako.id);
  expect((await next.signin(uncovered.email, PASSWORD)).outcome).toBe("OK");
  const peppered = (await next.rows("users")).find(({ email }) => email === "peppered@example.com");
  expect(peppered.passwordHash).toBeNull();
});

test.each([true, false])(
  "a second factor that stays behind stops the import (hashes: %s)",
  async (withHashes) => {
    const file = await exportAll("csv", withHashes);
    const { isRefused, said } = await importAnew(file);
    const stopped = said.map((fault) => file.split("\n")[Number.parseInt(fault, 10) - 1].split(",")[0]);
    expect(stopped).toEqual([withTotp.email, covered.email]);
    expect(said[0]).toContain("--accept-second-factor-loss");
    expect([isRefused, await next.rows("users")]).toEqual([true, []]);
  },
);

test("an unproved email address brings no password unless it is trusted", async () => {
  await importAnew(await exportAll("jsonl"), { acceptSecondFactorLoss: true });
  expect((await next.signin("unproved@example.com", "a")).outcome).not.toBe("OK");
  expect((await next.signin("moved@example.com", "a")).outcome).toBe("OK");
});

test("without hashes, an export has external ids and no identities", async () => {
  const file = await exportAll("jsonl", false);
  expect(file).toContain('"externalId":"=auth0|1,2"');
  expect(file).not.toMatch(/identities|\$2b|\$argon2/);
});

test("a file of release 0.1.0 is imported without a word", async () => {
  const file =
    "\ufeffemail,familyName,firstName,familyNameKana,firstNameKana,id,roles,disabled,createdAt,passwordHash\r\n" +
    `a@example.com,A,B,,,${hanako.id},admin,false,2024-04-01T00:00:00.000000Z,${BCRYPT}\r\n`;
  expect(await importAnew(file)).toMatchObject({ created: 1, said: [] });
  expect((await next.signin("a@example.com", "a")).data.signin.account.roles).toEqual(["admin"]);
});

test("the command counts what stays behind", async () => {
  await old.stop();
  const { cwd, run } = commandIn({ ...old.environment, SECOND_FACTOR_FOR: "finance" });
  const { output } = await run("export", "out.csv", "--with-hashes");
  expect(output.trim().split("\n")).toEqual(
    [
      /^Exported 7 users/,
      /second factors \(2 users\)/,
      /passkeys \(2 users\)/,
      /signer key or a pepper \(1 user\)/,
      /\(1 user\) have not been proved.*--trust-unverified/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
  expect(readFileSync(join(cwd, "out.csv"), "utf8")).toContain(",identitiesJson,");
});
