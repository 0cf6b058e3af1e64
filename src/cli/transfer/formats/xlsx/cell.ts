import { Refusal } from "../../values/refusal.js";

/** How a number is shown: as a date, or with at least that many digits. */
export type NumberStyle = "date" | number;

/** What the cells of a sheet refer to. */
export interface Lookups {
  strings: readonly string[];
  styles: readonly NumberStyle[];
  countsFrom1904: boolean;
}

export interface Cell {
  type: string;
  style: number;
  hasFormula: boolean;
  value?: string;
}

const DAY_MS = 24 * 3600 * 1000;
const START_OF_1900_SYSTEM = Date.UTC(1899, 11, 30);
const START_OF_1904_SYSTEM = Date.UTC(1904, 0, 1);
/** The 1900 system counts a 29 February 1900, so the days before this one are off by one. */
const SERIAL_OF_MARCH_1900 = 61;
const SERIAL_OF_YEAR_10000 = 2_958_466;
const SPREADSHEET_DIGITS = 15;

/** The built-in formats of dates and times in ECMA-376, 18.8.30, with those of East Asia and Thailand. */
const DATE_FORMAT_IDS = [
  [14, 22],
  [27, 36],
  [45, 47],
  [50, 58],
  [71, 81],
] as const;
/** Quoted and escaped text, padding, colors and locales, exponents, and the names of the general format. */
const NOT_A_PLACEHOLDER = /"[^"]*"|[\\_*].|\[[^[\]]*\]|e[+-]|general|standard|g\/標準/gi;

const PLAIN = new Intl.NumberFormat("en-US", {
  useGrouping: false,
  maximumSignificantDigits: SPREADSHEET_DIGITS,
});

const NO_RESULT = new Refusal("Its formula has no saved result. Open the workbook and save it again.");
const ROUNDED = new Refusal(
  `A spreadsheet keeps ${SPREADSHEET_DIGITS} digits of a number, and has rounded this one. ` +
    "Format the column as text, and fill it again.",
);
const UNREADABLE = new Refusal("The cell is damaged. Type it again.");

/** `code` is a custom format, such as `yyyy/m/d` or `00000`. */
export function toNumberStyle(formatId: number, code?: string): NumberStyle {
  if (code === undefined) {
    return DATE_FORMAT_IDS.some(([first, last]) => first <= formatId && formatId <= last) ? "date" : 0;
  }
  if (/^0{1,30}$/.test(code)) return code.length;
  return /[ymdhs]/i.test(code.replace(NOT_A_PLACEHOLDER, "")) ? "date" : 0;
}

/** Characters that XML cannot hold are written as `_x000D_`. */
export function unescapeText(text: string): string {
  return text.replace(/_x([\da-f]{4})_/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}

export function textOf({ type, style, hasFormula, value }: Cell, lookups: Lookups): string | Refusal {
  if (!value) return hasFormula && (value === undefined || type !== "str") ? NO_RESULT : "";
  switch (type) {
    case "s":
      return lookups.strings[Number(value)] ?? UNREADABLE;
    case "str":
    case "inlineStr":
      return unescapeText(value);
    case "b":
      return String(value === "1" || value === "true");
    case "d":
      return value.replace(/T00:00:00(\.0+)?$/, "");
    case "e":
      return new Refusal(
        `It shows the error ${/^#[A-Z/0_]{1,12}[!?]?$/.test(value) ? value : "of a formula"}.`,
      );
    default:
      return fromNumber(value.trim(), lookups.styles[style] ?? 0, lookups.countsFrom1904);
  }
}

function fromNumber(written: string, style: NumberStyle, countsFrom1904: boolean): string | Refusal {
  const number = Number(written);
  if (!Number.isFinite(number)) return UNREADABLE;
  if (style === "date" && number >= 0 && number < SERIAL_OF_YEAR_10000) return toDate(number, countsFrom1904);

  // Other programs than spreadsheets write a long integer whole.
  const text = /^-?\d+$/.test(written) ? written : PLAIN.format(number);
  if (/^-?\d{15}0+$/.test(text)) return ROUNDED;
  return style !== "date" && /^\d+$/.test(text) ? text.padStart(style, "0") : text;
}

/** A sheet has no time zones, so neither has the text. */
function toDate(serial: number, countsFrom1904: boolean): string {
  const start = countsFrom1904
    ? START_OF_1904_SYSTEM
    : START_OF_1900_SYSTEM + (serial < SERIAL_OF_MARCH_1900 ? DAY_MS : 0);
  return new Date(start + Math.round(serial * DAY_MS)).toISOString().replace(/(T00:00:00)?\.000Z$|Z$/, "");
}
