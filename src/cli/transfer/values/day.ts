import { Refusal } from "./refusal.js";

export const DATE_ORDERS = ["ymd", "dmy", "mdy"] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

export const NOT_A_DATE = new Refusal(
  "It is not a date that can be read. Write it as 2024-04-01 or 2024-04-01T09:30:00+09:00.",
);

/** The date has several readings, so another row may settle it. */
export class AmbiguousDate extends Refusal {}

const MONTHS = "january february march april may june july august september october november december".split(
  " ",
);
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |\s*(\([月火水木金土日]\)|[月火水木金土日]曜日?)$/;
const ERA = /^(令和|平成|昭和|[rhs])\s?(元|\d\d?)(?=[年./-])/;
const YEAR_BEFORE_ERA: Readonly<Record<string, number>> = {
  令和: 2018,
  r: 2018,
  平成: 1988,
  h: 1988,
  昭和: 1925,
  s: 1925,
};
/** As POSIX reads a year of two digits. */
const FIRST_SHORT_YEAR = 1969;

/** The start of a day as if in UTC, in milliseconds. `text` is in lower case and half width. */
export function parseDay(text: string, order: DateOrder | undefined): number | Refusal {
  const date = text.replace(WEEKDAY, "").replace(ERA, (_, era: string, year: string) => {
    return String((YEAR_BEFORE_ERA[era] ?? 0) + (year === "元" ? 1 : Number(year)));
  });
  const parts = /^(\d{4})(\d\d)(\d\d)$/.exec(date)?.slice(1) ?? date.split(/[\s,./年月日-]+/).filter(Boolean);
  if (parts.length !== 3) return NOT_A_DATE;

  const readings = ordersOf(date, parts, order).map((candidate) => read(parts, candidate));
  const [day, ...others] = new Set(readings.filter((reading) => reading !== undefined));
  if (day === undefined) return order && ordersOf(date, parts).length > 1 ? notInOrder(order) : NOT_A_DATE;
  if (others.length === 0) return day;
  return new AmbiguousDate(
    `${date} can be read in more than one way. Settle it with --date-order dmy, mdy or ymd.`,
  );
}

function ordersOf(
  date: string,
  [first = "", second = "", last = ""]: string[],
  given?: DateOrder,
): DateOrder[] {
  if (/^\d{4}$/.test(first) || date.includes("年")) return ["ymd"];
  if (/^[a-z]/.test(first)) return ["mdy"];
  // Excel's own 1-Apr-24.
  if (/^[a-z]/.test(second)) return [given === "ymd" && last.length <= 2 ? "ymd" : "dmy"];
  if (given) return [given];
  return last.length === 4 ? ["dmy", "mdy"] : [...DATE_ORDERS];
}

function read(parts: string[], order: DateOrder): number | undefined {
  const [yearText = "", monthText = "", dayText = ""] = [..."ymd"].map((unit) => parts[order.indexOf(unit)]);
  if (!/^(19|2\d)?\d\d$/.test(yearText) || !/^\d\d?(st|nd|rd|th)?$/.test(dayText)) return undefined;
  const written = Number(yearText);
  const year = written >= 100 ? written : written + (1900 + written >= FIRST_SHORT_YEAR ? 1900 : 2000);
  const month = /^\d\d?$/.test(monthText)
    ? Number(monthText) - 1
    : MONTHS.findIndex((name) => monthText.length >= 3 && name.startsWith(monthText));
  const day = Number.parseInt(dayText, 10);
  const date = new Date(Date.UTC(year, month, day));
  return date.getUTCMonth() === month && date.getUTCDate() === day ? date.getTime() : undefined;
}

function notInOrder(order: DateOrder): Refusal {
  return new Refusal(`It is not a date in the order of --date-order ${order}.`);
}
