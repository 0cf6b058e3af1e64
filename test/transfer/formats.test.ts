import { gzipSync } from "node:zlib";
import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { FileError } from "../../src/cli/transfer/file-error.js";
import { openFile } from "../../src/cli/transfer/formats/open-file.js";
import { BCRYPT } from "./support.js";
import { textRows, workbook, workbookParts, zip } from "./workbooks.js";

fc.configureGlobal({ seed: 20_26, numRuns: 100 });

async function* inChunks(file: string | Buffer, size: number) {
  const bytes = Buffer.from(file);
  for (let start = 0; start < bytes.length; start += size) yield bytes.subarray(start, start + size);
}

async function readAll(source: AsyncIterable<Buffer>, options = {}) {
  const [items, notices] = [[], []];
  const opened = await openFile(source, options, (notice) => notices.push(notice));
  for await (const block of opened.records ?? opened.rows) items.push(...block);
  return { items, notices };
}

const read = (file: string | Buffer, options = {}, size = 65_536) => readAll(inChunks(file, size), options);
const fieldsOf = async (file: string | Buffer, size?: number) =>
  (await read(file, {}, size)).items.map((record) => record.fields ?? record.reason);

/** A pipe that starts with `start` and repeats `rest`. It fails if more than `mostMb` are read. */
async function* endless(start: string | Buffer, rest: string, mostMb = 3) {
  yield Buffer.from(start);
  const chunk = Buffer.from(rest.repeat(65_536 / rest.length));
  for (let count = 0; count < mostMb * 16; count++) yield chunk;
  throw new Error("It read on.");
}

describe("JSON", () => {
  const USERS = [
    {
      email: "taro@example.com",
      name: "髙橋 {太郎}, さん",
      identities: [{ user_id: 1 }],
      data: [{ a: null }],
    },
    { identities: [{ user_id: 2 }], email: "ken@example.com", blocked: true },
  ];
  const pretty = (value: unknown) => JSON.stringify(value, null, 2);
  const clients = Array.from({ length: 12_000 }, (_, id) => ({ id, note: "x".repeat(80) }));

  test.each(
    Object.entries({
      "an array": pretty(USERS),
      "an array on one line": JSON.stringify(USERS),
      "an array from Windows": iconv.encode(`\ufeff${pretty(USERS).replaceAll("\n", "\r\n")}`, "utf-16le"),
      "an array in Shift_JIS with a DOS end mark": iconv.encode(`${JSON.stringify(USERS)}\x1a`, "cp932"),
      "a list under a key": pretty({ total: 2, Users: USERS, next: ["a"] }),
      "a list under a key on one line": JSON.stringify({ realm: "a", groups: [{ id: 1 }], users: USERS }),
      "a list with one user a line": `{"users": [\n${USERS.map((user) => JSON.stringify(user)).join(",\n")}]}`,
      "a list under a table's name": JSON.stringify({ wp_users: USERS }),
      "a list between large keys": JSON.stringify({ clients, users: USERS, groups: clients }),
      "pages, one a line": USERS.map((user) => JSON.stringify({ data: [user] })).join("\n"),
      "arrays one after another": USERS.map((user) => pretty([user])).join(""),
      "objects one after another": USERS.map(pretty).join("\n"),
      lines: USERS.map((user) => JSON.stringify(user)).join("\n"),
    }),
  )("gives the same records as %s", async (_, file) => {
    expect(await fieldsOf(file)).toEqual(USERS);
  });

  test("tells each record's line, number and key", async () => {
    const { items } = await read('{"users": [\n{"a": "{"}, 7,\n\n  {\n"a": {}}]}');
    expect(items).toEqual([
      { line: 2, number: 1, key: "users", fields: { a: "{" } },
      { line: 2, number: 2, reason: "It is not a JSON object." },
      { line: 4, number: 3, key: "users", fields: { a: {} } },
    ]);
  });

  test("lines stay lines if the first is broken, or starts with a list", async () => {
    const second = JSON.stringify(USERS[1]);
    expect(await fieldsOf(`{"email":"a",\n${second}`)).toEqual([
      "It is not one whole JSON object.",
      USERS[1],
    ]);
    expect(await fieldsOf(`${second}\n{"email"\n${second}`)).toHaveLength(3);
  });

  test.each(["[%]", "%"])("keeps the digits of long integers, and a key __proto__, in %s", async (shape) => {
    const record = '{"id":12345678901234567891,"n":[-9007199254740993,5,1.5],"s":":1234567890123456789",';
    const [fields] = await fieldsOf(shape.replace("%", `${record}"__proto__":{"roles":"admin"}}`));
    expect(fields).toMatchObject({ id: "12345678901234567891", n: ["-9007199254740993", 5, 1.5] });
    expect(fields.s).toBe(":1234567890123456789");
    expect([fields.roles, {}.roles, Object.keys(fields).at(-1)]).toEqual([undefined, undefined, "__proto__"]);
  });

  test("a byte that is not UTF-8 is a fault of its record only", async () => {
    const file = Buffer.concat([
      Buffer.from('[{"a":"太"},\n{"a":"'),
      Buffer.of(0xff),
      Buffer.from('"},{"a":1}]'),
    ]);
    expect(await fieldsOf(file)).toEqual([{ a: "太" }, expect.stringContaining("encoding"), { a: 1 }]);
  });

  test.each(["[", '{"users":['])(
    "yields records before an endless line that starts %s ends",
    async (start) => {
      const { records } = await openFile(endless(start, '{"email":"太郎@example.com"},'), {}, () => {});
      for await (const block of records) {
        if (block.at(-1)?.number > 50_000) return expect(block.at(-1).fields.email).toBe("太郎@example.com");
      }
      expect.unreachable();
    },
  );

  test.each([
    ["more than 64 levels deep on line 1, in record 2", "[{},", "["],
    ["more than 64 levels deep on line 2", '{\n"a":', '{"a":'],
    ["record of over 1 MB on line 1, in record 2", '[{},{"a":[', '"aaaaaaaaaaaaa",'],
    ["record of over 1 MB on line 1, in record 1", '[{"a":"', "aaaaaaa,"],
    ["value of over 1 MB", '[{"a":"', "a"],
  ])("is refused early with: %s", async (message, start, rest) => {
    await expect(readAll(endless(start, rest))).rejects.toThrow(message);
  });

  test.each([
    ["not valid on line 1, in record 3", `[{},{},{"hash":${BCRYPT}}]`],
    ["not valid on line 3, after record 1", `[\n{"hash":"${BCRYPT}"}\n{}]`],
    ["cut short on line 1, in record 2", `{"users":[{},{"hash":"${BCRYPT}`],
    ["text above it", `// Users\n[\n{"hash":"${BCRYPT}"},\n{}]`],
    ["text above it", `\`\`\`json\n${pretty({ users: USERS })}\n\`\`\``],
    ["stray value", `[{}] "${BCRYPT}"`],
    ['no list under a key such as "users"', JSON.stringify({ clients })],
  ])("is refused without a quote from it: %s", async (message, file) => {
    const error = await read(file).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(FileError);
    expect(error.message).toContain(message);
    expect(error.message).not.toMatch(/\$2b|abcdef/);
  });

  const record = fc.dictionary(fc.string({ unit: "grapheme" }), fc.jsonValue({ maxDepth: 3 }), {
    maxKeys: 4,
  });
  const document = fc
    .tuple(fc.array(record, { maxLength: 4 }), fc.boolean(), fc.constantFrom(0, 1, "\t"))
    .map(([users, isUnderKey, indent]) => ({
      // A double from 2^53 to 10^21 is written as a long integer, which stays text.
      users: JSON.parse(JSON.stringify(users), (_, value) =>
        Number.isInteger(value) && !Number.isSafeInteger(value) && Math.abs(value) < 1e21
          ? `${value}`
          : value,
      ),
      text: JSON.stringify(isUnderKey ? { users } : users, null, indent),
    }));

  test("any document is read as JSON.parse reads it, in chunks of any size", () =>
    fc.assert(
      fc.asyncProperty(document, fc.integer({ min: 1, max: 50 }), async ({ users, text }, size) => {
        expect(await fieldsOf(text, size)).toEqual(users);
      }),
    ));

  test("any document that is cut short after its list opens is refused whole", () =>
    fc.assert(
      fc.asyncProperty(document, fc.nat(), async ({ text }, seed) => {
        const first = text.indexOf("[") + 1;
        const cut = text.slice(0, first + (seed % (text.length - first)));
        await expect(read(cut)).rejects.toThrow("cut short");
      }),
    ));
});

describe("a workbook", () => {
  const strings = [
    '<t>山田</t><rPh sb="0" eb="2"><t>ヤマダ</t></rPh><phoneticPr fontId="1"/>',
    '<r><rPr><b/></rPr><t>de</t></r>\n<r><t xml:space="preserve"> la &amp; &#134071;</t></r>',
  ];
  const formats = [14, 22, 'ggge"年"m"月"d"日"', "00000", '[Red]0.0" days"', 57, "0.00E+00"];
  const rowOf = async (cells: string, options = {}) =>
    (await read(workbook({ A: `<row>${cells}</row>` }, { strings, formats, ...options }))).items[0];

  test.each([
    ['<c t="s"><v>0</v></c>', "山田"],
    ['<c t="s"><v>1</v></c>', "de la & 𠮷"],
    ['<c t="inlineStr"><is><r><t>太</t></r><r><t>郎</t></r><rPh><t>タロウ</t></rPh></is></c>', "太郎"],
    ['<c t="inlineStr"><is><t>a_x000D_b_x005F_x0041_</t></is></c>', "a\rb_x0041_"],
    ['<c t="str"><f>HYPERLINK("mailto:b@example.com",B1)</f><v>a@example.com</v></c>', "a@example.com"],
    ["<c><f>1+1</f><v>2</v></c>", "2"],
    ['<c t="b"><v>1</v></c>', "true"],
    ['<c t="b"><v>0</v></c>', "false"],
    ["<c><v>1.7137026E+12</v></c>", "1713702600000"],
    ["<c><v>12345678901234567891</v></c>", "12345678901234567891"],
    ["<c><v>0.30000000000000004</v></c>", "0.3"],
    ['<c s="7"><v>1E-7</v></c>', "0.0000001"],
    ['<c s="4"><v>123</v></c>', "00123"],
    ['<c s="5"><v>45383</v></c>', "45383"],
    ['<c s="1"><v>45383</v></c>', "2024-04-01"],
    ['<c s="1"><v>1</v></c>', "1900-01-01"],
    ['<c s="2"><v>45403.895833333299</v></c>', "2024-04-21T21:30:00"],
    ['<c s="3"><v>45383</v></c>', "2024-04-01"],
    ['<c s="6"><v>45383</v></c>', "2024-04-01"],
    ['<c t="d"><v>2024-04-01T00:00:00</v></c>', "2024-04-01"],
  ])("reads %s", async (cell, text) => {
    expect((await rowOf(cell)).values).toEqual([text]);
  });

  test.each(["1", "true"])("counts days from 1904 if date1904 is %s", async (date1904) => {
    expect((await rowOf('<c s="1"><v>43921</v></c>', { date1904 })).values).toEqual(["2024-04-01"]);
  });

  test.each([
    ['<c t="e"><f>NA()</f><v>#N/A</v></c>', "#N/A"],
    ["<c><f>A2</f><v/></c>", "no saved result"],
    ["<c><v>1.23456789012345E+19</v></c>", "rounded"],
    ["<c><v>1234567890123450</v></c>", "rounded"],
    ['<c t="s"><v>2</v></c>', "damaged"],
  ])("does not take %s for a value, or for none", async (cell, reason) => {
    expect((await rowOf(`<c/>${cell}`)).flaws.get(1)).toContain(reason);
  });

  test("keeps the places of cells and rows among empty ones", async () => {
    const rows = '<row r="2"><c r="A2" s="1"/></row><row r="5"><c r="C5"><v>1</v></c><c><v>2</v></c></row>';
    const { items } = await read(workbook({ A: `${rows}<row><c r="AB6"><v>3</v></c></row>` }));
    expect(items).toMatchObject([
      { line: 5, values: ["", "", "1", "2"] },
      { line: 6, values: [...Array(27).fill(""), "3"] },
    ]);
  });

  test("says which of several sheets it reads, and takes another by name", async () => {
    const file = workbook({
      "(Old)": textRows(["old@example.com"]),
      表紙: textRows(["Ask help@example.com"]),
      会員: textRows(["email"], ["a@example.com"]),
      Staff: textRows(["b@example.com"]),
    });
    const { items, notices } = await read(file);
    expect(items.map(({ values }) => values)).toEqual([["email"], ["a@example.com"]]);
    expect(notices).toEqual([expect.stringContaining('sheet "会員", and not "(Old)", "表紙", "Staff"')]);
    expect((await read(file, { sheet: "staff" })).items[0].values).toEqual(["b@example.com"]);
    await expect(read(file, { sheet: "Users" })).rejects.toThrow('It has "(Old)", "表紙"');
  });

  const SHEET = "xl/worksheets/sheet0.xml";
  const parts = workbookParts({ A: textRows(["a@example.com", BCRYPT]) });
  const claiming = (claim: object) => zip(parts, (name) => (name === SHEET ? claim : {}));
  const officeFile = (stream: string) =>
    Buffer.concat([Buffer.from("d0cf11e0a1b11ae1", "hex"), Buffer.from(stream, "utf16le")]);
  const repeating = (row: string, count: number) =>
    workbook({ A: row.repeat(count) }, { strings: [`<t>${"a".repeat(500_000)}</t>`] });

  test.each([
    ["unpacks to over 250 MB", claiming({ size: 251 * 2 ** 20 })],
    ["unpacks to over 250 MB", repeating('<row><c t="s"><v>0</v></c></row>', 600)],
    ["Row 1 of the sheet is over 1 MB", repeating(`<row>${'<c t="s"><v>0</v></c>'.repeat(3)}</row>`, 1)],
    ["damaged", claiming({ size: 20 })],
    ["damaged", claiming({ checksum: 1 })],
    ["damaged or cut short", zip(parts).subarray(0, -30)],
    ["damaged", zip({ ...parts, [SHEET]: parts[SHEET].slice(0, -5) })],
    ["damaged", zip({ ...parts, [SHEET]: '<!DOCTYPE a [<!ENTITY b "c">]><worksheet/>' })],
    ["damaged", workbook({ A: '<row><c r="XFE1"><v>1</v></c></row>' })],
    ["more than 64 levels", workbook({ A: "<a>".repeat(100) })],
    ["sheets are empty", workbook({ A: "" })],
    ["archive is encrypted", claiming({ flags: 1 })],
    ["an encrypted workbook", officeFile("EncryptedPackage")],
    ["old .xls format", officeFile("Workbook")],
    ["a zip archive, not a workbook", zip({ "users.csv": "email" })],
    ["OpenDocument", zip({ "content.xml": "" })],
    [".xlsb", zip({ "_rels/.rels": parts["_rels/.rels"].replace("workbook.xml", "workbook.bin") })],
    ["no workbook", zip({ "_rels/.rels": parts["_rels/.rels"].replace("xl/workbook", "word/document") })],
    ["gzip", gzipSync("email")],
  ])("or what looks like one is refused with: %s (%#)", async (message, file) => {
    const error = await read(file).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(FileError);
    expect(error.message).toContain(message);
  });

  test("from an endless pipe is refused at 50 MB", async () => {
    await expect(readAll(endless(zip(parts), "a", 51))).rejects.toThrow("over 50 MB");
  });

  test("gives back any text", () => {
    const text = fc.oneof(
      fc.string({ unit: "grapheme", minLength: 1 }),
      fc.constantFrom("_x0041_", " <&\r\n"),
    );
    return fc.assert(
      fc.asyncProperty(fc.array(fc.array(text, { minLength: 1 }), { minLength: 1 }), async (rows) => {
        const { items } = await read(workbook({ A: textRows(...rows) }), {}, 100);
        expect(items.map(({ values }) => values)).toEqual(rows);
      }),
      { numRuns: 30 },
    );
  });

  test("with any byte changed is read as before, or refused", async () => {
    const file = zip(parts);
    const { items } = await read(file);
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: 4, max: file.length - 1 }), fc.nat(255), async (at, byte) => {
        const result = await read(Buffer.from(file).fill(byte, at, at + 1)).catch((thrown) => thrown);
        if (!(result instanceof FileError)) expect(result.items).toEqual(items);
      }),
    );
  });
});
