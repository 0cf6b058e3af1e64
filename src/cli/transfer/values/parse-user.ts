import { parseEmail } from "../../../base/input/email.js";
import { Fault, REQUIRED } from "../../../base/input/fault.js";
import { parseId } from "../../../base/input/id.js";
import { parseKana, parseName, parseNames } from "../../../base/input/name.js";
import { parseProfile, toStoredProfile } from "../../../base/input/profile.js";
import { parseRoles } from "../../../base/input/roles.js";
import type { NamesWithKana } from "../../../core/accounts/users.js";
import type { Column } from "../columns.js";
import type { Cells } from "../rows/row.js";
import { type HashSettings, parsePasswordHash } from "./password-hash.js";
import { Refusal } from "./refusal.js";
import { type DateOptions, parseTimestamp } from "./timestamp.js";

/** A user as a file has them. Null is what the file leaves out. */
export interface FileUser extends NamesWithKana {
  email: string;
  id: string | null;
  roles: string[];
  disabled: boolean;
  createdAt: string | null;
  passwordHash: string | null;
  profileJson: string | null;
}

export interface ValueOptions extends DateOptions {
  settings: HashSettings;
}

type Parsed<Value> = Value | Fault | Refusal;

// A spreadsheet saves TRUE and FALSE in the language of its menus.
const YES = new Set("true t yes y 1 on disabled はい 無効 停止 ○ 〇 wahr vrai verdadero vero".split(" "));
const NO = new Set("false f no n 0 off enabled いいえ 有効 falsch faux falso".split(" "));

const NOT_TEXT = new Refusal("It must be a string.");
const NOT_JSON = new Refusal("It is not JSON.");
const NOT_A_FLAG = new Refusal("Write true or false, or leave it empty.");
const NOT_A_UUID = new Refusal("It is not a UUID. To give every user a new id, add --ignore-column id.");

/** The user, or one text with every fault of the row. */
export function parseUser(cells: Cells, options: ValueOptions): FileUser | string {
  const fields: { [Name in Column]: Parsed<FileUser[Name]> } = {
    email: fromText(cells.email, parseEmail) ?? REQUIRED,
    ...parseNameCells(cells),
    familyNameKana: fromText(cells.familyNameKana, parseKana),
    firstNameKana: fromText(cells.firstNameKana, parseKana),
    id: fromText(spelledOut(cells.id), (text) => parseId(text) ?? NOT_A_UUID),
    roles: parseRoleList(cells.roles),
    disabled: fromText(spelledOut(cells.disabled), parseFlag) ?? false,
    createdAt: fromText(spelledOut(cells.createdAt), (text) => parseTimestamp(text, options)),
    passwordHash: fromText(cells.passwordHash, (text) => parsePasswordHash(text, options.settings)),
    profileJson: fromText(cells.profileJson, parseProfileJson),
  };
  const reasons: string[] = [];
  for (const [column, value] of Object.entries(fields)) {
    if (value instanceof Fault) reasons.push(`${column}: ${value.text.en}`);
    if (value instanceof Refusal) reasons.push(`${column}: ${value.reason}`);
  }
  return reasons.length > 0 ? reasons.join(" ") : (fields as FileUser);
}

function fromText<Value>(cell: unknown, parse: (text: string) => Parsed<Value>): Parsed<Value> | null {
  if (cell === undefined || cell === null) return null;
  if (typeof cell !== "string") return NOT_TEXT;
  const text = cell.trim();
  return text === "" ? null : parse(text);
}

function parseNameCells(cells: Cells): Record<"familyName" | "firstName", Parsed<string>> {
  const [familyName, firstName] = [cells.familyName ?? "", cells.firstName ?? ""];
  if (typeof familyName === "string" && typeof firstName === "string")
    return parseNames({ familyName, firstName });
  const alone = (cell: unknown): Parsed<string> => fromText(cell, parseName) ?? "";
  return { familyName: alone(familyName), firstName: alone(firstName) };
}

function parseProfileJson(text: string): Parsed<string | null> {
  try {
    const json = parseProfile(JSON.parse(text));
    return json instanceof Fault ? json : toStoredProfile(json);
  } catch {
    return NOT_JSON;
  }
}

function spelledOut(cell: unknown): unknown {
  return typeof cell === "number" || typeof cell === "boolean" ? String(cell) : cell;
}

function parseFlag(text: string): boolean | Refusal {
  const word = text.normalize("NFKC").toLowerCase();
  return YES.has(word) || (NO.has(word) ? false : NOT_A_FLAG);
}

/** Not split at a space alone: "not admin" or "Shop Admin" must not make an admin. */
function parseRoleList(cell: unknown): Parsed<string[]> {
  if (Array.isArray(cell))
    return cell.every((role) => typeof role === "string") ? parseRoles(cell) : NOT_TEXT;
  const split = (text: string): string[] =>
    text
      .normalize("NFKC")
      // A JSON or PostgreSQL array, as a database dump has it.
      .replace(/^[[{]|[\]}]$|"/g, "")
      .split(/[,;|、]/)
      .filter((role) => role.trim() !== "");
  return fromText(cell, (text) => parseRoles(split(text))) ?? [];
}
