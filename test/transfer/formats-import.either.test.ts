import { beforeEach, describe, expect, test } from "vitest";
import { times } from "../support/api.js";
import { startServer } from "../support/server.js";
import { BCRYPT, importFile } from "./support.js";
import { textRows, workbook } from "./workbooks.js";

const server = await startServer();
const { database } = server;

beforeEach(() => database.deleteFrom("users").execute());

describe("a JSON array on one line", () => {
  const file = `[{"email":"a@example.com","id":12345678901234567891,"passwordHash":"${BCRYPT}"},{"email":"b"},{"email":"A@example.com"}]`;

  test("has its faults named by record, and its long ids kept", async () => {
    const { said } = await importFile(database, file, { skipInvalid: true });
    expect(said).toEqual([
      expect.stringMatching(/^record 2 \(line 1\): email/),
      expect.stringMatching(/^record 3 \(line 1\): .* on record 1 \(line 1\) already/),
    ]);
    expect(await server.rows("kagibanExternalIds")).toMatchObject([{ externalId: "12345678901234567891" }]);
    expect((await server.signin("a@example.com", "a")).outcome).toBe("OK");
  });

  test("that is cut short imports nobody, even if faulty rows may be skipped", async () => {
    await expect(importFile(database, file.slice(0, -1), { skipInvalid: true })).rejects.toThrow("cut short");
    expect(await server.rows("users")).toEqual([]);
  });
});

test("an error in a workbook's cell is a fault only in a column that is read", async () => {
  const error = '<c t="e"><v>#REF!</v></c>';
  const row = (email: string, cells: string) => textRows([email]).replace("</row>", `${cells}</row>`);
  const rows =
    textRows(["会員一覧"], [], ["メールアドレス", "無効", "登録日", "備考"]) +
    row("a@example.com", `<c t="b"><v>1</v></c><c s="1"><v>45383</v></c>${error}`) +
    row("b@example.com", error);
  const { said } = await importFile(database, workbook({ A: rows }, { formats: [14] }), {
    skipInvalid: true,
  });
  expect(said.at(-1)).toMatch(/^5: 無効: .*#REF!/);
  expect(await server.rows("users")).toMatchObject([{ disabled: true, createdAt: new Date("2024-04-01") }]);
});

test("a workbook that counts from 1904 has no bare number read as a date", async () => {
  const rows = textRows(
    ["email", "id", "createdAt"],
    ["a@example.com", "43921", "43921"],
    ["b@example.com", "43922"],
  );
  const { said } = await importFile(database, workbook({ A: rows }, { date1904: "1" }));
  expect(said).toEqual([expect.stringMatching(/^2: createdAt: .*1904/)]);
});

describe("the order of day and month", () => {
  const importDates = (dates: string[]) =>
    importFile(database, `email,createdAt\n${dates.map((date, n) => `${n}@example.com,${date}\n`).join("")}`);
  const firstDate = async () =>
    (await server.rows("users")).find(({ email }) => email === "0@example.com").createdAt.toISOString();

  test.each([
    ["21/04/2024", "2024-02-01"],
    ["04/21/2024", "2024-01-02"],
  ])("is settled by %s, far down in a file that is read once", async (last, day) => {
    await importDates(["01/02/2024", ...times(last.startsWith("21") ? 1100 : 1, () => " ".repeat(60)), last]);
    expect(await firstDate()).toContain(day);
  });

  test.each([
    ["do not show which", ["01/02/2024", "03/03/2024", "2024/04/21"]],
    ["contradict each other", ["01/02/2024", "21/04/2024", "04/21/2024"]],
  ])("is not guessed if the other rows %s", async (message, dates) => {
    const { isRefused, said } = await importDates(dates);
    expect([isRefused, said]).toEqual([true, [expect.stringMatching(`^2: createdAt: .*${message}`)]]);
  });
});

test("a time of creation in the future is a fault, and MySQL's zero date is none", async () => {
  const file = "email,createdAt\na@example.com,2999-01-01\nb@example.com,0000-00-00 00:00:00\n";
  expect(await importFile(database, file, { skipInvalid: true })).toMatchObject({
    created: 1,
    said: [expect.stringMatching(/^2: createdAt: .*future/)],
  });
});
