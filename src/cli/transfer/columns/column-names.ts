import { toKey } from "../rows/name-key.js";
import { ACCESS_COLUMNS, type AccessColumn, accessColumnOf } from "./access-columns.js";
import { VALUE_COLUMNS, type ValueColumn, valueColumnOf } from "./value-columns.js";

export type OurColumn = ValueColumn | AccessColumn;

export const OUR_COLUMNS: readonly OurColumn[] = [...VALUE_COLUMNS, ...ACCESS_COLUMNS];

/** What `--map OURS=THEIRS` says. */
export interface Mapping {
  ours: OurColumn;
  theirs: string;
}

const MAX_NAME_CHARACTERS = 40;
const MAX_LISTED = 30;

const LIKE_A_HASH = /pass(word|wd|$)|pwd|hash|パスワード/;
const ABOUT_A_HASH =
  /token|reset|salt|(at|on|date|time|日時?)$|chang|expir|updat|hint|algo|hasher|^has[^h]|sent|email|avatar/;

export function columnOf(name: string): OurColumn | undefined {
  return valueColumnOf(name) ?? accessColumnOf(name);
}

export function isAccessColumn(column: OurColumn): column is AccessColumn {
  return (ACCESS_COLUMNS as string[]).includes(column);
}

/** Undefined unless the text is one of our own names, then `=`, then anything. */
export function parseMapping(text: string): Mapping | undefined {
  const [, left = "", theirs] = /^([^=]*)=\s*(\S.*?)\s*$/s.exec(text) ?? [];
  const ours = OUR_COLUMNS.find((column) => toKey(column) === toKey(left)) ?? valueColumnOf(left);
  return ours && theirs ? { ours, theirs } : undefined;
}

export function unknownColumnNotice(name: string): string {
  const key = toKey(name);
  const skipping = `Skipping the unknown column ${quoteName(name)}.`;
  return LIKE_A_HASH.test(key) && !ABOUT_A_HASH.test(key)
    ? `${skipping} If it holds hashes, name it with --map passwordHash=NAME.`
    : skipping;
}

/** What stands in the place of a name may be a hash, or hold codes for the terminal. */
export function quoteName(name: string): string {
  return looksLikeHash(name) ? "whose name looks like a hash" : `"${toPrintable(name)}"`;
}

/** For the start of a fault: `blocked: It is neither true nor false.` */
export function toPrintable(name: string): string {
  const printable = [...name.replace(/\p{C}/gu, " ").trim()];
  return `${printable.slice(0, MAX_NAME_CHARACTERS).join("")}${printable.length > MAX_NAME_CHARACTERS ? "…" : ""}`;
}

export function listNames(names: readonly string[]): string {
  const shown = names.filter((name) => name.trim() && !looksLikeHash(name));
  return (
    shown.slice(0, MAX_LISTED).map(quoteName).join(", ") + (shown.length > MAX_LISTED ? " and more" : "")
  );
}

function looksLikeHash(name: string): boolean {
  return /\$.*\$|[A-Za-z0-9+/]{32}/s.test(name);
}
