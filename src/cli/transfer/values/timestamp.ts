import { type DateOrder, NOT_A_DATE, parseDay } from "./day.js";
import { Refusal } from "./refusal.js";
import { parseOffset, type TimeZone } from "./time-zone.js";

export interface DateOptions {
  dateOrder?: DateOrder;
  timeZone?: TimeZone;
}

const MAX_CHARACTERS = 80;
const DAY_SECONDS = 24 * 3600;
/** The serial number of 1970-01-01 in a spreadsheet. */
const SERIAL_OF_EPOCH = 25_569;

const SERIAL = /^\d{5}([.,]\d+)?$/;
const UNIX_SECONDS = /^\d{9,10}(\.\d+)?$/;
const UNIX_MILLISECONDS = /^\d{12,13}$/;
/** Java's way to write Unix seconds, as Cognito's API does. */
const UNIX_WITH_EXPONENT = /^1\.\d+e9$/;
const DOTNET_JSON = /^\\?\/date\((\d{1,13})(?:[+-]\d{4})?\)\\?\/$/;
/** Rails writes `EST -05:00`, and Go `-0500 EST`. The offset decides. */
const ZONE_BESIDE_OFFSET =
  /(?<=:\d\d(?:\.\d+)? )(?:(?![ap]m)[a-z]{3,5}|[+-]\d{2,4}) (?=[+-]\d\d:\d\d$)|(?<= [+-]\d{4}) [a-z]{3,5}$/;
/** What MySQL, .NET, Go and PostgreSQL write for no time, and zero in Unix time. */
const NO_TIME = /^(0000-00-00|0001-01-01|0?1[./]0?1[./]0001\b|-infinity$|0$)/;
const COMPACT = /^(\d{8})t?(\d\d)(\d\d)(\d\d)(?!\d)/;
const JAPANESE_TIME = /(\d+)時(?:(\d+)分)?(?:(\d+)秒)?/;
const TIME =
  /(?:,? |t|(?<=[日)]))(?:(午前|午後) ?)?(\d\d?):(\d\d?)(?::(\d\d?)(?:[.,](\d+))?)? ?(am|pm|午前|午後)? ?([a-z+-][^ ]*)?(?: utc| jst| \(.*\))?$/;

const SHORTENED = /^(#+|\d[.,]?\d*e\+\d+)$/;
const LOST_IN_SHEET = new Refusal(
  "A spreadsheet has shortened it. Widen that column, format it as a date or as text, and save again.",
);

const NO_ZONE = new Refusal(
  "It has a time of day but no time zone. Name the zone with --time-zone, such as Asia/Tokyo or UTC.",
);

const CLOCK_SKEW_MS = 10 * 60 * 1000;
/** A time that names no zone is at its earliest in UTC+14. */
const EARLIEST_ZONE: TimeZone = (wallMs) => wallMs - 14 * 3600 * 1000;
const IN_FUTURE = new Refusal("It is in the future. Correct it, or leave it empty.");

/** Null for no time. A time that names no zone is in the future only if it is so in every zone. */
export function parseCreatedAt(typed: string, options: DateOptions): string | null | Refusal {
  if (NO_TIME.test(typed.trim())) return null;
  const time = parseTimestamp(typed, options);
  const isAhead = (iso: string | Refusal): boolean =>
    typeof iso === "string" && Date.parse(iso) > Date.now() + CLOCK_SKEW_MS;
  const isInFuture = isAhead(time) && isAhead(parseTimestamp(typed, { ...options, timeZone: EARLIEST_ZONE }));
  return isInFuture ? IN_FUTURE : time;
}

/** In ISO 8601 and UTC, to the microsecond that the database keeps. */
export function parseTimestamp(typed: string, options: DateOptions): string | Refusal {
  if (typed.length > MAX_CHARACTERS) return NOT_A_DATE;
  const text = typed.normalize("NFKC").toLowerCase().replace(/\s+/g, " ").replaceAll("−", "-").trim();
  if (UNIX_SECONDS.test(text) || UNIX_WITH_EXPONENT.test(text)) return toIso(Math.round(Number(text) * 1000));
  if (UNIX_MILLISECONDS.test(text)) return toIso(Number(text));
  const dotNetMs = DOTNET_JSON.exec(text)?.[1];
  if (dotNetMs) return toIso(Number(dotNetMs));
  if (SHORTENED.test(text)) return LOST_IN_SHEET;
  if (SERIAL.test(text)) return fromSerial(Number(text.replace(",", ".")), options);

  const withColons = text
    .replace(ZONE_BESIDE_OFFSET, "")
    .replace(COMPACT, "$1 $2:$3:$4")
    .replace(JAPANESE_TIME, (_, hour, minute = "0", second = "0") => `${hour}:${minute}:${second}`);
  const time = TIME.exec(withColons);
  const dayMs = parseDay(withColons.slice(0, time?.index).trim(), options.dateOrder);
  if (dayMs instanceof Refusal) return dayMs;
  return time ? atTime(dayMs, time, options) : atMidnight(dayMs, options);
}

function atTime(dayMs: number, time: RegExpExecArray, { timeZone }: DateOptions): string | Refusal {
  const [, halfBefore, hourText, minute, second = 0, fraction = "", halfAfter, zone] = time;
  const half = halfBefore ?? halfAfter;
  const hour = half ? (Number(hourText) % 12) + (["pm", "午後"].includes(half) ? 12 : 0) : Number(hourText);
  if (Number(hourText) > (half ? 12 : 23) || Number(minute) > 59 || Number(second) > 59) return NOT_A_DATE;
  const wallMs = dayMs + (hour * 3600 + Number(minute) * 60 + Number(second)) * 1000;

  if (!zone) return timeZone ? toIso(timeZone(wallMs), fraction) : NO_ZONE;
  const offsetMs = parseOffset(zone);
  if (offsetMs !== undefined) return toIso(wallMs - offsetMs, fraction);
  return new Refusal("Its time zone is unknown or ambiguous. Write an offset in its place, such as -05:00.");
}

function atMidnight(dayMs: number, { timeZone }: DateOptions): string {
  return toIso(timeZone ? timeZone(dayMs) : dayMs);
}

function fromSerial(serial: number, options: DateOptions): string | Refusal {
  const wallMs = Math.round((serial - SERIAL_OF_EPOCH) * DAY_SECONDS) * 1000;
  if (Number.isInteger(serial)) return atMidnight(wallMs, options);
  return options.timeZone ? toIso(options.timeZone(wallMs)) : NO_ZONE;
}

function toIso(ms: number, fraction = ""): string {
  const iso = new Date(ms).toISOString();
  return fraction ? `${iso.slice(0, -4)}${fraction.slice(0, 6).padEnd(3, "0")}Z` : iso;
}
