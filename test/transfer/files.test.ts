import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { FileError } from "../../src/cli/transfer/file-error.js";
import { BCRYPT, HEADER, read, toJsonLines } from "./support.js";

fc.configureGlobal({ seed: 20_26, numRuns: 100 });

const ROWS = "taro@example.com,髙橋,太郎,タカハシ,タロウ\nken@example.com,林,表,,\n";
const CLEAN = `${HEADER},familyNameKana,firstNameKana\n${ROWS}`;
const USERS = [
  {
    email: "taro@example.com",
    familyName: "髙橋",
    firstName: "太郎",
    familyNameKana: "タカハシ",
    firstNameKana: "タロウ",
  },
  { email: "ken@example.com", familyName: "林", firstName: "表", familyNameKana: null, firstNameKana: null },
];

const SAVED = {
  clean: CLEAN,
  "a byte-order mark": `\ufeff${CLEAN}`,
  "UTF-16 with tabs, as Excel's Unicode text": iconv.encode(
    `\ufeff${CLEAN.replaceAll(",", "\t")}`,
    "utf-16le",
  ),
  "UTF-16, big-endian": iconv.encode(`\ufeff${CLEAN}`, "utf-16be"),
  "UTF-16 without its mark": iconv.encode(CLEAN, "utf-16le"),
  Shift_JIS: iconv.encode(`メールアドレス,姓,名,セイ,メイ\n${ROWS}`.replaceAll("\n", "\r\n"), "cp932"),
  CRLF: CLEAN.replaceAll("\n", "\r\n"),
  "CR alone": CLEAN.replaceAll("\n", "\r"),
  "no last line break": CLEAN.trimEnd(),
  "a DOS end mark": `${CLEAN}\x1a`,
  "semicolons and Excel's sep line": `sep=;\n${CLEAN.replaceAll(",", ";")}`,
  "empty rows": `\n${CLEAN.replaceAll("\n", "\n\n,,,,\n \n")}`,
  "a title": `会員一覧 "2024年4月,,\nemail list\n\n${CLEAN}`,
  "an empty first and last column": CLEAN.replace(/^.+$/gm, ",$&,"),
  "quotes and spaces": CLEAN.replace(/[^,\n]+/g, ' "$&" '),
  "no empty cells at the end": CLEAN.replace(",,", ""),
  "a database's nulls": CLEAN.replace(",,", ",NULL,\\N"),
  "two files joined": CLEAN.replace("ken@", `\ufeff${CLEAN.split("\n")[0]}\nken@`),
  "headers in other spellings": `E-Mail,LAST_NAME,First Name,family_name_kana,ＦｉｒｓｔＮａｍｅＫａｎａ\n${ROWS}`,
  "headers of a Japanese form": `"メールアドレス\n（必須）",名字,名前,姓（ふりがな）,ﾒｲ\n${ROWS}`,
  "half-width and hiragana readings": CLEAN.replace("タカハシ,タロウ", "ﾀｶﾊｼ,たろう"),
  "JSON Lines": toJsonLines(USERS),
  "JSON Lines from PowerShell": iconv.encode(
    `\ufeff${toJsonLines(USERS).replaceAll("\n", "\r\n\r\n")}`,
    "utf-16le",
  ),
};

test.each(Object.entries(SAVED))("a file gives the same users with: %s", async (_, file) => {
  expect(await read(file)).toMatchObject({ users: USERS, faults: [] });
});

test("where the bytes are cut into chunks makes no difference", async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...Object.values(SAVED)),
      fc.integer({ min: 1, max: 40 }),
      async (file, size) => {
        expect((await read(file, {}, size)).users).toMatchObject(USERS);
      },
    ),
  );
});

test("a damaged file gives users, faults or a refusal, and never repeats a hash", async () => {
  const files = [
    `${HEADER},passwordHash\na@example.com,山田,太郎,${BCRYPT}\n`,
    toJsonLines([{ passwordHash: BCRYPT }]),
  ];
  const edit = fc.tuple(
    fc.nat(130),
    fc.nat(8),
    fc.constantFrom("", ",", '"', "\n", "\r", "\0", "{", ":", "\xff"),
  );
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...files), fc.array(edit, { maxLength: 4 }), async (file, edits) => {
      let bytes = Buffer.from(file).toString("latin1");
      for (const [at, cut, put] of edits) bytes = bytes.slice(0, at) + put + bytes.slice(at + cut);
      const said = await read(Buffer.from(bytes, "latin1")).then(
        ({ faults, notices }) => [...faults, ...notices].join(),
        (error) => (error instanceof FileError ? error.message : Promise.reject(error)),
      );
      expect(said).not.toContain(BCRYPT.slice(29, 55));
    }),
    { numRuns: 400 },
  );
});

describe("an encoding", () => {
  const fileOf = (names: string, encoding: string) =>
    iconv.encode(`${HEADER}\na@example.com,${names}\n`, encoding);

  test.each([
    ["O’Brien,Šárka", "windows-1252"],
    ["Lebœuf,Renée", "windows-1252"],
    ["Gonçalves,João", "windows-1252"],
    ["Müller,Jürgen", "windows-1252"],
    ["山田,太郎", "shift_jis"],
    ["森,茜", "shift_jis"],
    ["山﨑,ジョン", "shift_jis"],
  ])("is told from the text, and named: %s", async (names, encoding) => {
    const { users, notices } = await read(fileOf(names, encoding));
    expect(`${users[0].familyName},${users[0].firstName}`).toBe(names);
    expect(notices).toEqual([expect.stringContaining(`as ${encoding}`)]);
  });

  test.each([
    ["山田,太郎", "euc-jp"],
    ["ﾔﾏﾀﾞ,ﾀﾛｳ", "shift_jis"],
    ["Иванов,Иван", "windows-1251"],
    ["김,민준", "euc-kr"],
    ["Müller,José", "macroman"],
  ])("that the text does not show is asked for: %s in %s", async (names, encoding) => {
    await expect(read(fileOf(names, encoding))).rejects.toThrow("--encoding");
    const { users } = await read(fileOf(names, encoding), { encoding });
    expect(`${users[0].familyName},${users[0].firstName}`).toBe(names);
  });

  test("is told also after a long start in ASCII", async () => {
    const file = `${HEADER}\n${"a@example.com,Smith,Ann\n".repeat(4000)}b@example.com,山田,太郎\n`;
    expect((await read(iconv.encode(file, "cp932"))).users.at(-1).familyName).toBe("山田");
  });

  test("that changes inside a file makes faulty rows, not garbled names", async () => {
    const file = Buffer.concat([Buffer.from(CLEAN), iconv.encode("b@example.com,山田,花子\n", "cp932")]);
    expect(await read(file)).toMatchObject({
      users: USERS,
      faults: [expect.stringMatching(/^4: .*--encoding/)],
    });
  });
});

describe("columns", () => {
  test("that are unknown or have no name are named once, and skipped", async () => {
    const { users, notices } = await read(
      `${HEADER},部署,password,\n${"a@example.com,A,B,x,secret,y\n".repeat(2)}`,
    );
    expect(users[0].passwordHash).toBeNull();
    expect(notices).toEqual([
      "Skipping column 6, which has no name.",
      'Skipping the unknown column "部署".',
      'Skipping the unknown column "password". If it holds hashes, name it with --map passwordHash=NAME.',
    ]);
  });

  test("are named only up to a limit", async () => {
    const file = toJsonLines(
      Array.from({ length: 500 }, (_, n) => ({ email: "a@example.com", [`key${n}`]: 1 })),
    );
    const { users, notices } = await read(file);
    expect(users).toHaveLength(500);
    expect(notices.length).toBeLessThanOrEqual(51);
  });

  test("can be ignored, by their name in the file or by ours", async () => {
    const file = `${HEADER},mail,ユーザーID\na@example.com,A,B,b@example.com,17\n`;
    await expect(read(file)).rejects.toThrow(/"email" and "mail".*--ignore-column/);
    expect((await read(file, { ignoredColumns: ["mail"] })).users[0].externalId).toBe("17");
    const { users } = await read(file, { ignoredColumns: ["email", "id"] });
    expect(users).toMatchObject([{ email: "b@example.com", id: null, externalId: null }]);
  });
});

test.each(["\n", "\r\n"])("a fault has the line that an editor shows (%j)", async (lineBreak) => {
  const lines = [
    "Members",
    `${HEADER},note`,
    'a@example.com,A,B,"two',
    'lines"',
    "",
    "not an address,,",
    'b@example.com,O"Bri"en,B',
    "c@example.com,A,B,x,y",
    'd@example.com,"A',
    'A",B',
    "e@example.com,A,B",
  ];
  const { users, faults } = await read(lines.join(lineBreak));
  expect(users.map(({ email }) => email)).toEqual(["a@example.com", "e@example.com"]);
  expect(faults).toEqual([
    expect.stringMatching(/^6: email: /),
    expect.stringMatching(/^7: A value has a quote/),
    expect.stringMatching(/^8: It has 5 values, and the header 4/),
    expect.stringMatching(/^9: familyName: .*runs on to line 10/),
  ]);
});

test("each faulty line of JSON Lines is reported", async () => {
  const users = toJsonLines([{ email: 5 }, { email: "a@example.com", mail: "b@example.com" }]);
  expect((await read(`${users}\n[1]\n{"email":`)).faults).toEqual([
    "1: email: It must be a string.",
    "2: Two keys mean email. Skip one with --ignore-column.",
    "4: It is not one whole JSON object.",
    "5: It is not one whole JSON object.",
  ]);
});

test.each([
  ["is empty", " \n"],
  ["has no header", `a@example.com,山田,太郎,${BCRYPT}\n`],

  ["cut short", iconv.encode(`\ufeff${CLEAN}`, "utf-16le").subarray(0, -1)],
  ["line 2 opens a quote", `${HEADER}\na@example.com,"A,B\nb@example.com,A,B\n`],
  ["line 3 opens a quote", `${HEADER}\n\na@example.com,"A,B\nb@example.com,"A",B\n`],
])("a file that cannot be read is refused with: %s", async (message, file) => {
  await expect(read(file)).rejects.toThrow(message);
});

test("neither an open quote nor an endless line is read to its end", async () => {
  const [rows, line] = ["b@example.com,A,B\n".repeat(70_000), "x".repeat(1_200_000)];
  await expect(read(`${HEADER}\na@example.com,"A,B\n${rows}",B\n`)).rejects.toThrow("line 2 opens a quote");
  await expect(read(`${HEADER}\n${line}\n`)).rejects.toThrow("over 1 MB");
});
