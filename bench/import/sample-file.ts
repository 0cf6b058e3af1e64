import { createHash } from "node:crypto";
import { createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";

const HEADER = "メールアドレス,姓,名,セイ,メイ,passwordHash,id,roles,disabled,createdAt\r\n";
const JSON_KEYS =
  "email familyName firstName familyNameKana firstNameKana passwordHash id roles disabled createdAt".split(
    " ",
  );
const FAMILY_NAMES = [
  "佐藤,サトウ",
  "鈴木,スズキ",
  "髙橋,タカハシ",
  "田中,タナカ",
  "渡辺,ワタナベ",
  "Müller,",
  "Smith,",
];
const FIRST_NAMES = ["太郎,タロウ", "花子,ハナコ", "蓮,レン", "陽葵,ヒマリ", "Renée,"];
const ROWS_PER_WRITE = 1000;

/** Every column is filled. Addresses and ids come in no order, which is the hard case for indexes. */
export function userRow(index: number): string {
  const digest = createHash("sha512").update(String(index)).digest();
  const hex = digest.toString("hex");
  const [familyName, familyKana] = FAMILY_NAMES[index % FAMILY_NAMES.length].split(",");
  const [firstName, firstKana] = FIRST_NAMES[index % FIRST_NAMES.length].split(",");
  return [
    `${hex.slice(32, 40)}.${index}@example.com`,
    familyName,
    firstName + hex.slice(40, 44),
    familyKana,
    firstKana,
    `$2b$10$${digest.toString("base64").replaceAll("+", ".").slice(0, 53)}`,
    hex.slice(0, 32).replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-"),
    index % 10 === 0 ? "editor" : "",
    index % 50 === 0,
    new Date(Date.UTC(2020, 0) + index * 60_000).toISOString(),
  ].join(",");
}

export const faultyRow = (index: number): string => userRow(index).replace("@", " at ");

/** The same user, with an id that is no UUID for every other one. */
function userObject(index: number): string {
  const values = userRow(index).split(",");
  const user = Object.fromEntries(JSON_KEYS.map((key, column) => [key, values[column]]));
  return JSON.stringify({
    ...user,
    id: index % 2 === 0 ? user.id : `legacy|${user.id}`,
    roles: user.roles ? [user.roles] : [],
    disabled: user.disabled === "true",
  });
}

export function writeSampleFile(path: string, rows: number, rowAt: (index: number) => string): Promise<void> {
  return writeRows(path, rows, HEADER, (index) => `${rowAt(index)}\r\n`, "");
}

/** One array on a single line, which is the hard case for a reader that streams. */
export function writeJsonArray(path: string, rows: number): Promise<void> {
  return writeRows(path, rows, "[", (index) => `${index > 0 ? "," : ""}${userObject(index)}`, "]");
}

async function writeRows(
  path: string,
  rows: number,
  start: string,
  rowAt: (index: number) => string,
  end: string,
): Promise<void> {
  function* blocks(): Generator<string> {
    yield start;
    for (let first = 0; first < rows; first += ROWS_PER_WRITE) {
      const length = Math.min(ROWS_PER_WRITE, rows - first);
      yield Array.from({ length }, (_, offset) => rowAt(first + offset)).join("");
    }
    yield end;
  }
  await pipeline(blocks, createWriteStream(path));
}
