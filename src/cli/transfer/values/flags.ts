// What decides whether a user is let in. A value that cannot be understood is refused, never taken for "no".

import { spelledOut } from "./cell.js";
import { DATE_ORDERS } from "./day.js";
import { Refusal } from "./refusal.js";
import { parseTimestamp } from "./timestamp.js";

// A spreadsheet saves TRUE and FALSE in the language of its menus.
const YES = new Set("true t yes y 1 on はい あり 有 ○ 〇 wahr vrai verdadero vero".split(" "));
const NO = new Set("false f no n 0 off いいえ なし 無 falsch faux falso".split(" "));

/** What MySQL, .NET and Go write for no time. */
const NO_TIME = /^(0000-00-00|0001-01-01|-infinity$)/;
const END_OF_TIME =
  /^(\+?infinity|forever|permanent|indefinite|無期限|永久)$|^\+?([3-9]\d{3}|\d{5,6})[-/]\d|[./]9999\b/;
/** Unix time, in seconds or milliseconds, of more than a century from now. */
const FAR_UNIX_TIME = /^(\d{11}|\d{14,19}|2534\d{8})$/;
/** A time that names no zone is at its latest in UTC-12. */
const LATEST_ZONE = (wallMs: number): number => wallMs + 12 * 3600 * 1000;

const NOT_A_FLAG = new Refusal("It is neither true nor false.");
const NOT_A_TIME = new Refusal("It is neither a time, nor true or false.");

export function isEmpty(value: unknown): boolean {
  return (
    value === undefined || value === null || (typeof value === "string" && /^\s*(null)?\s*$/i.test(value))
  );
}

/** Lower case and half width. MongoDB's `{ "$date": … }` gives its time. */
export function toWord(value: unknown): string {
  const plain = spelledOut(value);
  return typeof plain === "object" ? "?" : String(plain).normalize("NFKC").trim().toLowerCase();
}

export function parseFlag(value: unknown): boolean | Refusal {
  if (typeof value === "boolean") return value;
  const word = toWord(value);
  return YES.has(word) || (NO.has(word) ? false : NOT_A_FLAG);
}

/** Such as 9999-12-31, which stands for a day that never comes. */
export function isEndOfTime(value: unknown): boolean {
  return /^(\+?infinity$|9999[-/])/.test(toWord(value));
}

/** True, or any time. */
export function isSet(value: unknown): boolean | Refusal {
  const flag = parseFlag(value);
  if (typeof flag === "boolean") return flag;
  const word = toWord(value);
  if (NO_TIME.test(word)) return false;
  const isTime = END_OF_TIME.test(word) || DATE_ORDERS.some((order) => toMs(word, order) !== undefined);
  return isTime || NOT_A_TIME;
}

/** True, or a time that may still lie ahead, in whatever zone. `pick` chooses among the orders of day and month. */
export function isInFuture(value: unknown, pick = Math.max): boolean | Refusal {
  const flag = parseFlag(value);
  if (typeof flag === "boolean") return flag;
  const word = toWord(value);
  if (NO_TIME.test(word)) return false;
  if (END_OF_TIME.test(word) || FAR_UNIX_TIME.test(word)) return true;
  const readings = DATE_ORDERS.flatMap((order) => toMs(word, order) ?? []);
  // A day without a time lasts until its end.
  const restOfDayMs = /[:時]|^\d{9}/.test(word) ? 0 : 24 * 3600 * 1000;
  return readings.length > 0 ? pick(...readings) + restOfDayMs > Date.now() : NOT_A_TIME;
}

function toMs(word: string, dateOrder: (typeof DATE_ORDERS)[number]): number | undefined {
  const time = parseTimestamp(word, { dateOrder, timeZone: LATEST_ZONE });
  return time instanceof Refusal ? undefined : Date.parse(time);
}
