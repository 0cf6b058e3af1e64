import { NO_VALUE, unguardCell } from "../cell-guard.js";
import { columnOf, isAccessColumn, quoteName } from "../columns/column-names.js";
import { FileError } from "../file-error.js";
import type { SheetRow } from "../formats/xlsx/sheet.js";
import { UNDECODABLE, UNDECODABLE_TEXT } from "../text/encoding.js";
import type { Header } from "./header.js";
import type { FileRecord, RecordFault, RowFault } from "./row.js";

const NAME_OF_A_TIME = /(date|time|[_ ]at|until|expires|joined|registered|created|end|日|日時|期限)$/i;
const SERIAL_IN_1904 =
  "It is a bare number in a workbook that counts days from 1904. Format the column as a date.";

/** The rows of a CSV file or a sheet, from its header on, as records. */
export async function* readTable(
  blocks: AsyncIterable<(SheetRow | RowFault)[]>,
  header: Header,
  notify: (notice: string) => void,
): AsyncGenerator<(FileRecord | RecordFault)[]> {
  const unnamed = new Set(header.values.flatMap((name, index) => (name.trim() ? [] : [index])));
  for await (const rows of blocks) {
    const records: (FileRecord | RecordFault)[] = [];
    for (const row of rows) {
      if ("reason" in row) {
        records.push({ place: `line ${row.line}`, reason: row.reason });
      } else if (row.mergedColumn !== undefined) {
        refuseMerged(row, header.values[row.mergedColumn] ?? "", header);
      } else if (row.line >= header.line && !isEmpty(row.values) && !isHeader(row.values, header)) {
        for (const index of unnamed) {
          if (!row.values[index]) continue;
          notify(`Skipping column ${index + 1}, which has no name.`);
          unnamed.delete(index);
        }
        records.push(toRecord(row, header));
      }
    }
    yield records;
  }
}

/** Only its first row has the value, so the other users would come in without their ban. */
function refuseMerged({ line, lastLine }: SheetRow, name: string, header: Header): void {
  const column = columnOf(name);
  if (line <= header.line || !column || !isAccessColumn(column)) return;
  throw new FileError(
    `The cells of ${quoteName(name)} are merged in rows ${line} to ${lastLine}. Unmerge them, and fill in each.`,
  );
}

/** A row may stop short of its last cells, as some spreadsheets save it when those are empty. */
function toRecord(row: SheetRow, { values: names, delimiter, suppliedBy }: Header): FileRecord | RecordFault {
  const place = `line ${row.line}`;
  const isCsv = delimiter !== undefined;
  if (isCsv && !suppliedBy && !isEmpty(row.values.slice(names.length))) {
    const counts = `It has ${row.values.length} values, and the header ${names.length}.`;
    return {
      place,
      reason: `${counts} A value with the delimiter in it, such as an Argon2 hash, needs quotes.`,
    };
  }
  const values: Record<string, string | null> = {};
  let flaws: FileRecord["flaws"];
  for (const [index, name] of names.entries()) {
    if (name.trim() === "") continue;
    const value = row.values[index]?.trim() ?? "";
    const flaw = row.countsFrom1904 && isSerialDate(name, value) ? SERIAL_IN_1904 : flawOf(value, row, index);
    if (flaw) flaws = { ...flaws, [name]: flaw };
    values[name] = NO_VALUE.test(value) ? null : isCsv ? unguardCell(value) : value;
  }
  return { place, values, flaws };
}

function flawOf(value: string, { flaws, line, lastLine }: SheetRow, index: number): string | undefined {
  if (value.includes(UNDECODABLE)) return flaws?.get(index) ?? UNDECODABLE_TEXT;
  if (!value.includes("\n") || lastLine === line || /^[[{]/.test(value)) return undefined;
  return `It has a line break, and the row runs on to line ${lastLine}.`;
}

/** Such a number would be read as days from 1900, which is four years off. */
function isSerialDate(name: string, value: string): boolean {
  return /^\d{5}(\.\d+)?$/.test(value) && NAME_OF_A_TIME.test(name.trim().replace(/At$/, "_at"));
}

/** DOS ends a file with the substitute character. */
function isEmpty(values: string[]): boolean {
  return values.every((value) => value.trim() === "" || value === UNDECODABLE);
}

/** Files that were joined repeat it. */
function isHeader(values: string[], header: Header): boolean {
  return header.values.every((name, index) => name === values[index]);
}
