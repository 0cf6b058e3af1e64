import { scryptSync } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, describe, expect, test } from "vitest";
import { loadSettings } from "../../../src/base/settings/settings.js";
import { parseFlags } from "../../../src/cli/transfer/import-flags.js";
import { SOURCES } from "../../../src/cli/transfer/sources/all-sources.js";
import { beginSignin, totpOf } from "../../support/flows.js";
import { newFolder } from "../../support/scratch.js";
import { startServer } from "../../support/server.js";
import { exportFile, importFiles } from "../support.js";
import { at, BCRYPT, CREATED, CREATED_MS, type Fixture, OLD_PASSWORD, TOTP_SECRET } from "./fixture.js";
import { FRAMEWORKS } from "./frameworks.js";
import { FIREBASE_CONFIG, HOSTED } from "./hosted.js";
import { SELF_HOSTED } from "./self-hosted.js";

const FIXTURES: Record<string, Fixture[]> = { ...HOSTED, ...SELF_HOSTED, ...FRAMEWORKS };

const server = await startServer();
const settings = loadSettings(server.environment);

beforeEach(async () => {
  await server.database.deleteFrom("users").execute();
});

function fileWith(text: string) {
  const path = join(newFolder(), "secret.txt");
  writeFileSync(path, text);
  return path;
}

const firebaseHashConfig = fileWith(FIREBASE_CONFIG);

const run = async (files: string[], flags = {}) =>
  importFiles(server.database, files, { settings, ...(await parseFlags({ firebaseHashConfig, ...flags })) });

const toLines = (records: object[]) => records.map((record) => `${JSON.stringify(record)}\n`).join("");

function toCsv(records: object[], nullWord: string) {
  const names = [...new Set(records.flatMap(Object.keys))];
  const toCell = (value: unknown) =>
    value === undefined || value === null
      ? nullWord
      : `"${(typeof value === "string" ? value : JSON.stringify(value)).replaceAll('"', '""')}"`;
  return [names, ...records.map((record) => names.map((name) => toCell(record[name])))].join("\n");
}

/** Each form also has the files in another order, or another way to write nothing. */
function formsOf({ files, holder, forms }: Fixture, index: number) {
  return Object.entries(
    forms ?? {
      JSON: files.map((records) => JSON.stringify(holder ? { [holder]: records } : records, null, 2)),
      "JSON Lines": files.map(toLines).reverse(),
      CSV: files.map((records) => toCsv(records, ["", "NULL", "\\N"][index % 3])),
    },
  );
}

/** The accounts, by the local part of their email address. */
async function accounts() {
  const [identities, externalIds] = [
    await server.rows("kagibanIdentities"),
    await server.rows("kagibanExternalIds"),
  ];
  const entries = (await server.rows("users")).map((user) => {
    const has = [
      user.disabled && "disabled",
      user.kagibanUnproved && "unconfirmed",
      user.passwordHash && "password",
      user.totpSeed && "totp",
      ...identities
        .filter(({ userId }) => userId === user.id)
        .map((row) => `${row.provider}:${row.subject}`)
        .sort(),
      ...user.roles.map((role) => `role:${role}`),
    ];
    return [
      user.email.split("@")[0],
      {
        has: has.filter(Boolean).join(" "),
        id: externalIds.find(({ userId }) => userId === user.id)?.externalId ?? user.id,
        name: [user.familyName, user.firstName].filter(Boolean).join("|"),
        isUndated: user.createdAt.toISOString() !== CREATED || undefined,
      },
    ];
  });
  return Object.fromEntries(entries);
}

async function expectSignins({ users }: Fixture) {
  if (users.ok.includes("password")) expect((await server.signin(at("ok"), OLD_PASSWORD)).outcome).toBe("OK");
  for (const name of Object.keys(users).filter((each) => users[each].startsWith("password totp"))) {
    const challengeId = await beginSignin(server, at(name), OLD_PASSWORD);
    const input = { challengeId, confirmCode: totpOf(TOTP_SECRET) };
    expect((await server.call("verifySecondFactor", { input })).outcome, name).toBe("OK");
  }
}

describe.each(SOURCES)("$name", ({ name, label }) => {
  const cases = FIXTURES[name].flatMap((fixture, index) =>
    formsOf(fixture, index + name.length).map(
      ([form, files], place) => [fixture.title, form, fixture, files, place] as const,
    ),
  );

  test.each(cases)("%s, as %s", async (_title, _form, fixture, files, place) => {
    const pepperFile = fixture.pepper && fileWith(fixture.pepper);
    const { said, tally, deleted, withoutEmail, faulty } = await run(files, {
      pepperFile,
      acceptSecondFactorLoss: true,
    });

    const [first, ...rest] = said;
    expect(first).toContain(`as an export of ${label}.`);
    const warnings = rest.filter((line) => !/only with --map roles/.test(line));
    expect(warnings).toEqual(fixture.warning ? [expect.stringMatching(fixture.warning)] : []);

    const found = await accounts();
    expect(Object.fromEntries(Object.keys(found).map((each) => [each, found[each].has]))).toEqual(
      fixture.users,
    );
    expect(found.ok).toEqual({ ...fixture.ok, has: fixture.users.ok });
    const identities = tally.lostIdentities.reduce((sum, { count }) => sum + count, 0);
    expect({ faulty, deleted, withoutEmail, factors: tally.lostFactors, identities }).toEqual({
      faulty: 0,
      deleted: 0,
      withoutEmail: 0,
      factors: 0,
      identities: 0,
      ...fixture.left,
    });
    if (place === 0) await expectSignins(fixture);
  });

  test("the guide has its section", () => {
    const guide = readFileSync("docs/guides/import-sources.md", "utf8");
    expect(guide).toContain(`\n## ${label}\n`);
    expect(guide).toContain(`| [\`${name}\`](#`);
  });
});

test("a second factor that cannot come stops the import", async () => {
  const result = await run(FIXTURES["better-auth"][0].files.map(toLines));
  expect(result.summary).toContain("1 user would lose a second factor");
  expect(await accounts()).toEqual({});
});

test("--map reaches nested values, and a source's roles", async () => {
  await run(FIXTURES.keycloak[0].files.map(toLines), {
    map: ["roles=realmRoles"],
    acceptSecondFactorLoss: true,
  });
  expect((await accounts()).ok.has).toBe("password role:admin");

  const identity = { id: "1", schema_id: "default", traits: { email: at("own"), forename: "José" } };
  await run([toLines([identity])], { map: ["firstName=traits.forename"] });
  expect((await accounts()).own.name).toBe("José");
});

test("Better Auth's collections in MongoDB are joined by their object ids", async () => {
  const [[user], rows] = FIXTURES["better-auth"][0].files;
  const account = rows.find(({ providerId }) => providerId === "credential");
  const userId = { $oid: "65f0" };
  const files = [toLines([{ ...user, id: undefined, _id: userId }]), toLines([{ ...account, userId }])];
  await run(files);
  expect((await accounts()).ok).toMatchObject({ has: "password", id: "65f0" });
});

test("Keycloak's folder imports whole, with the realm's file that has no users", async () => {
  const realm = JSON.stringify({ realm: "shop", enabled: true, clients: [] });
  const users = JSON.stringify({ realm: "shop", users: FIXTURES.keycloak[0].files[0].slice(0, 1) });
  expect(await run([realm, users])).toMatchObject({ created: 1, withoutEmail: 0 });
});

test("Laravel's plain TOTP secret comes, unless its set-up may be unfinished", async () => {
  const user = (name: string, two_factor_confirmed_at: string | null) => ({
    ...{ email: at(name), password: BCRYPT, remember_token: null },
    ...{ two_factor_secret: TOTP_SECRET, two_factor_confirmed_at },
  });
  const { tally } = await run([toLines([user("ok", CREATED), user("begun", null)])], {
    acceptSecondFactorLoss: true,
  });
  expect(tally.lostFactors).toBe(1);
  expect(await accounts()).toMatchObject({ ok: { has: "password totp" }, begun: { has: "password" } });
});

test("Clerk's form of Werkzeug's hash keeps working", async () => {
  const key = scryptSync(OLD_PASSWORD, "salt", 64, { N: 1024 }).toString("hex");
  const hash = { password_digest: `$scrypt:1024:8:1$salt$${key}`, password_hasher: "scrypt_werkzeug" };
  await run([toLines([{ id: "1", verified_email_addresses: at("ok"), ...hash }])]);
  expect((await server.signin(at("ok"), OLD_PASSWORD)).outcome).toBe("OK");
});

test("our own export is no other system's, whatever its users came from", async () => {
  await run(FIXTURES.auth0[0].files.map(toLines), { acceptSecondFactorLoss: true });
  for (const format of ["csv", "jsonl"]) {
    const { file } = await exportFile(server.database, { format, withHashes: true });
    const { said, existing } = await run([file], { acceptSecondFactorLoss: true });
    expect(said.join()).not.toContain("as an export of");
    expect(existing).toBe(7);
  }
});

test.each([
  [
    "Auth.js",
    { id: "1", name: "A", emailVerified: CREATED, image: null, createdAt: CREATED, updatedAt: CREATED },
  ],
  [
    "an app with one login for each user",
    { user_id: "1", login_provider: "google", provider_id: "1", account_id: "1" },
  ],
  [
    "an app with common names",
    { username: "a", enabled: true, password: "x", last_login: CREATED, user_create_date: CREATED },
  ],
  [
    "an app with tokens for resets",
    { password_hash: BCRYPT, reset_password_token: "a", normalized_email: at("a") },
  ],
])("a table of %s is taken for no source", async (_, fields) => {
  const { said, created } = await run([toCsv([{ email: at("a"), ...fields }], "")]);
  expect(said.join()).not.toContain("as an export of");
  expect(created).toBe(1);
});

const firebaseRow = (photo: string) =>
  `a,${at("a")},true,,,,${photo}${",".repeat(17)}${CREATED_MS},,,true,,\n`;

test.each([
  [
    "a comma that moves Firebase's cells",
    firebaseRow("") + firebaseRow("https://example.com/w_9,h_9/a.png"),
    /2: createdAt: .*Export JSON/,
  ],
  [
    "a hash that Firebase has hidden",
    toLines([{ localId: "a", email: at("a"), emailVerified: true, passwordHash: "UkVEQUNURUQ=" }]),
    /Firebase hid the hash/,
  ],
  [
    "a ban that is neither true nor false",
    toLines([{ ...FIXTURES["better-auth"][0].files[0][0], banned: "maybe" }]),
    /banned: It is neither/,
  ],
])("%s is a fault", async (_, file, message) => {
  const { said, isRefused } = await run([file]);
  expect(said.join("\n")).toMatch(message);
  expect(isRefused).toBe(true);
});

test("Django's natural keys, which would hide a second factor, stop even --skip-invalid", async () => {
  const dump = [
    { model: "auth.user", pk: 1, fields: { email: at("a"), password: "!", last_login: null } },
    { model: "otp_totp.totpdevice", pk: 1, fields: { user: ["a"], confirmed: true, t0: 0 } },
  ];
  await expect(run([JSON.stringify(dump)], { skipInvalid: true })).rejects.toThrow(
    "without --natural-foreign",
  );
});
