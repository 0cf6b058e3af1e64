import { parse } from "csv-parse/sync";
import type { Choices } from "../columns/choices.js";
import { listNames } from "../columns/column-names.js";
import { FileError, NoEmailError } from "../file-error.js";
import { isExportOf } from "../sources/recognise.js";
import type { Source } from "../sources/source.js";

/** A row near the top of a table. For CSV, as one of the delimiters cuts it. */
export interface TopRow {
  line: number;
  values: readonly string[];
  delimiter?: string;
}

export interface Header extends TopRow {
  /** The source that has supplied the names, because the table has no header. `line` is then its first row. */
  suppliedBy?: Source;
}

const DELIMITERS = [",", ";", "\t", "|"];
export const MAX_TITLE_LINES = 100;
/** A header cell may be wrapped. */
const MAX_HEADER_LINES = 20;

const EMAIL_ADDRESS = /^[^\s@]+@[^\s@]+\.\S+$/;

/** The row that names the email address and the most other columns, or that a source knows as its own. */
export function findHeader(rows: Iterable<TopRow>, sources: readonly Source[], choices: Choices): Header {
  const seen: TopRow[] = [];
  let best: { row: TopRow; known: number } | undefined;
  for (const row of rows) {
    const meanings = new Set(row.values.map((name) => choices.meaningOf(name)).filter(Boolean));
    const names = Object.fromEntries(row.values.map((name) => [name, ""]));
    if (sources.some((source) => isExportOf(source, names))) return row;
    if (meanings.has("email") && meanings.has("familyName") && meanings.has("firstName")) return row;
    if (meanings.has("email") && !isData(row) && meanings.size > (best?.known ?? 0))
      best = { row, known: meanings.size };
    for (const source of best ? [] : sources) {
      const values = source.columnsOf?.(row.values);
      if (values && !seen.some((above) => above.line < row.line && isData(above)))
        return { ...row, values, suppliedBy: source };
    }
    if (best && best.known > 1 && isData(row)) break;
    seen.push(row);
  }
  if (best) return best.row;
  throw whyNoHeader(seen);
}

/** Each of the first lines, under each delimiter. */
export function* topRowsOf(start: string): Generator<TopRow> {
  const lines = start.split("\n");
  for (let index = 0; index < Math.min(lines.length, MAX_TITLE_LINES + 1); index++) {
    const text = lines.slice(index, index + MAX_HEADER_LINES).join("\n");
    for (const delimiter of DELIMITERS)
      yield { line: index + 1, delimiter, values: firstRecord(text, delimiter) };
  }
}

/** Only without `trim` does the parser take text after a closing quote, which Firebase writes. */
function firstRecord(text: string, delimiter: string, trim = true): string[] {
  try {
    return parse(text, { delimiter, trim, relax_quotes: true, to: 1 })[0] ?? [];
  } catch {
    return trim ? firstRecord(text, delimiter, false) : [];
  }
}

function isData({ values }: TopRow): boolean {
  return values.some((value) => EMAIL_ADDRESS.test(value));
}

function whyNoHeader(rows: TopRow[]): FileError {
  const firstData = rows.find(isData);
  const above = rows.filter(({ line, values }) => line < (firstData?.line ?? 2) && values.some(Boolean));
  const [header] = above.sort((one, other) => other.values.length - one.values.length);
  if (!header || header.values.length < (firstData?.values.length ?? 0) / 2) {
    return new FileError(
      "The file has no header. Export it with its column names, or add a first line that names them, such as email,familyName,firstName or メールアドレス,姓,名.",
    );
  }
  // Without an email address below it, this may be a row of data, which no message repeats.
  const names = firstData ? `Its columns are ${listNames(header.values)}. ` : "";
  const ifGarbled = header.values.join().match(/[^\x20-\x7e]/)
    ? " If the names are garbled, name the encoding with --encoding."
    : "";
  return new NoEmailError(
    `The header on line ${header.line} has no column that the import knows as the email address. ${names}Name it with --map email=NAME.${ifGarbled}`,
  );
}
