import { randomUUID } from "node:crypto";
import { sql } from "kysely";
import { beforeEach, describe, expect, test } from "vitest";
import { newEmail, times } from "../support/api.js";
import { UsersDocument } from "../support/documents.js";
import { startServer } from "../support/server.js";
import { BCRYPT, exportFile, HEADER, importFile, read, toJsonLines } from "./support.js";

const server = await startServer();
const { database } = server;

const emails = async () => (await server.rows("users")).map(({ email }) => email).sort();
const removeUsers = () => database.deleteFrom("users").execute();
/** As the database spells them, to the microsecond. */
const wholeRows = async () => (await sql`select users::text from users order by id`.execute(database)).rows;

beforeEach(removeUsers);

describe("an import", () => {
  const FAULTY = `${HEADER},passwordHash\na@example.com,A,B\nb@example,A,B\nA@Example.com,C,D\nc@example.com,A,B,x\n`;

  test("makes an account from every column, which signs in and is found by its reading", async () => {
    const id = randomUUID();
    await importFile(
      database,
      `${HEADER},セイ,メイ,id,roles,createdAt,passwordHash\n` +
        `Taro@Example.com,𠮷田,太郎,よしだ,ﾀﾛｳ,${id.toUpperCase()},editor,2019-04-01T09:00+09:00,${BCRYPT}\n`,
    );
    const { account, accessToken: token } = (await server.signin("taro@example.com", "a")).data.signin;
    expect(account).toEqual({
      id,
      email: "taro@example.com",
      familyName: "𠮷田",
      firstName: "太郎",
      familyNameKana: "ヨシダ",
      firstNameKana: "タロウ",
      roles: ["editor"],
      createdAt: "2019-04-01T00:00:00.000Z",
    });
    const found = await server.send(UsersDocument, { search: "よしだた" }, { token });
    expect(found.data.users.nodes).toMatchObject([{ id }]);
  });

  test("reports every faulty row in the order of the file, and writes nothing", async () => {
    expect(await importFile(database, FAULTY)).toMatchObject({
      isRefused: true,
      faulty: 3,
      said: [
        expect.stringMatching(/^3: email: /),
        "4: email: a@example.com is on line 2 already.",
        expect.stringMatching(/^5: passwordHash: /),
      ],
    });
    expect(await emails()).toEqual([]);
  });

  test("skips faulty rows on request, unless no other is left", async () => {
    const options = { skipInvalid: true };
    expect(await importFile(database, FAULTY, options)).toMatchObject({
      isRefused: false,
      created: 1,
      faulty: 3,
    });
    expect(await server.rows("users")).toMatchObject([{ email: "a@example.com", familyName: "A" }]);
    expect((await importFile(database, `${HEADER}\nx,A,B`, options)).isRefused).toBe(true);
  });

  test("as a dry run gives the same report, and writes nothing", async () => {
    const dry = await importFile(database, FAULTY, { skipInvalid: true, dryRun: true });
    expect(await emails()).toEqual([]);
    expect(await importFile(database, FAULTY, { skipInvalid: true })).toEqual({
      ...dry,
      summary: expect.any(String),
    });
  });

  test("of a file that breaks off writes nothing, even when it may skip rows", async () => {
    const file = `${HEADER}\na@example.com,A,B\nb@example.com,"A,B\n`;
    await expect(importFile(database, file, { skipInvalid: true })).rejects.toThrow("line 3");
    expect(await emails()).toEqual([]);
  });

  test("changes no account, however often and however many run at once", async () => {
    const { email } = await server.signUp();
    const file = toJsonLines([{ email, roles: ["admin"], passwordHash: BCRYPT }, { email: newEmail() }]);
    const [before] = await wholeRows();
    const results = await Promise.all(times(3, () => importFile(database, file)));
    expect(results.map(({ created, existing }) => [created, existing]).sort()).toEqual([
      [0, 2],
      [0, 2],
      [1, 1],
    ]);
    const after = await wholeRows();
    expect(after).toContainEqual(before);
    await importFile(database, file);
    expect(await wholeRows()).toEqual(after);
  });

  test("refuses an id that is repeated or another account's, and tells of an account under another id", async () => {
    const [taken, repeated] = [randomUUID(), randomUUID()];
    await importFile(database, toJsonLines([{ email: "a@example.com", id: taken }]));
    const file = toJsonLines([
      { email: "b@example.com", id: taken },
      { email: "c@example.com", id: repeated },
      { email: "d@example.com", id: repeated },
      { email: "a@example.com", id: randomUUID() },
    ]);
    expect(await importFile(database, file)).toMatchObject({
      faulty: 2,
      existing: 1,
      said: [
        expect.stringMatching(/^1: id: It belongs to the account of a@example.com.*--ignore-column id/),
        "3: id: It is on line 2 already.",
        `4: a@example.com exists with another id, ${taken}, and keeps it.`,
      ],
    });
    expect(await importFile(database, file, { ignoredColumns: ["id"] })).toMatchObject({
      created: 3,
      faulty: 0,
    });
  });

  test("warns of a character that the spreadsheet has lost", async () => {
    const { said } = await importFile(database, `${HEADER}\na@example.com,??田,太郎\n`);
    expect(said).toEqual([expect.stringMatching(/line 2 .*CSV UTF-8/)]);
  });

  test("of many batches finds a duplicate across them, loses no row, and renews the statistics", async () => {
    const rows = times(2500, (n) => `user${n}@example.com,A,B\n\n\n\n\n`).join("");
    const result = await importFile(database, `${HEADER}\n${rows}user0@example.com,A,B`, {
      skipInvalid: true,
    });
    expect(result).toMatchObject({
      created: 2500,
      said: ["12502: email: user0@example.com is on line 2 already."],
    });
    const { rows: tables } = await sql`select reltuples from pg_class where relname = 'users'`.execute(
      database,
    );
    expect(tables).toEqual([{ reltuples: 2500 }]);
    expect((await exportFile(database, { format: "jsonl" })).file.match(/\n/g)).toHaveLength(2500);
  });
});

describe("an export", () => {
  const NAMES = [
    "=1+1",
    "'=1+1",
    "'quoted",
    "＠a",
    "-",
    "a;=1+1",
    'a "b", c',
    "NULL",
    "\\N",
    "𠮷田",
    "\ufffd",
  ];

  test.each(["csv", "jsonl"])("as %s is imported as the very same users", async (format) => {
    await importFile(
      database,
      toJsonLines(
        NAMES.map((name, n) => ({
          email: `+${n}@example.com`,
          familyName: name,
          firstNameKana: name,
          roles: ["admin", "null"].slice(n % 3),
          disabled: n % 2 === 0,
          profileJson: n > 0 ? JSON.stringify({ [name]: `${name}\n\x1a`, snake_case: [{ email: n }] }) : null,
          passwordHash: [BCRYPT, `$argon2i$v=19$m=64,t=1,p=1$${"A".repeat(22)}$${"A".repeat(43)}`][n % 3],
        })),
      ),
    );
    const before = await wholeRows();
    expect(before.filter((row) => JSON.stringify(row).includes("snake_case"))).toHaveLength(NAMES.length - 1);
    const { file } = await exportFile(database, { format, withHashes: true });
    await removeUsers();
    expect(await importFile(database, file)).toMatchObject({ created: NAMES.length, said: [] });
    expect(await wholeRows()).toEqual(before);
  });

  test("has profiles under the rules of a sign-up, and another system's `profile` column is still skipped", async () => {
    const rows = [
      { profileJson: "{" },
      { profileJson: "[]" },
      { profileJson: '{"a":"\\u0000"}' },
      { profile: "Hi" },
    ];
    const file = toJsonLines(rows.map((row, n) => ({ email: `${n}@example.com`, ...row })));
    const { users, faults } = await read(file);
    expect(faults.join()).toMatch(/^1: profileJson: .*not JSON.*2: .*JSON object.*3: .*NUL/);
    expect(users).toMatchObject([{ profileJson: null }]);
  });

  test("opens in a spreadsheet as UTF-8 text, has no hash unless asked, and counts second factors", async () => {
    const [id, createdAt] = [randomUUID(), "2024-04-01T00:00:00.000000Z"];
    const user = { email: "+a@example.com", familyName: "=1+1", id, createdAt, passwordHash: BCRYPT };
    await importFile(database, toJsonLines([user]));
    await database.updateTable("users").set({ totpSeed: "sealed" }).execute();
    expect(await exportFile(database, { format: "csv" })).toEqual({
      exported: 1,
      withSecondFactor: 1,
      withPasskeys: 0,
      withIdentities: 0,
      withBoundHash: 0,
      unproved: 0,
      file:
        `\ufeff${HEADER},familyNameKana,firstNameKana,id,roles,disabled,createdAt,hasSecondFactor\r\n` +
        `'+a@example.com,'=1+1,太郎,,,${id},,false,${createdAt},true\r\n`,
    });
    expect((await exportFile(database, { format: "jsonl" })).file).not.toMatch(/hash|\$2b|sealed/i);
  });
});
