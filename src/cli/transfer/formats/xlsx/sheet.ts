import { FileError } from "../../file-error.js";
import { UNDECODABLE } from "../../text/encoding.js";
import { MAX_ROW_BYTES } from "../../text/read-text.js";
import { Refusal } from "../../values/refusal.js";
import { damaged, MAX_UNPACKED_BYTES, tooLarge } from "./archive.js";
import { type Cell, type Lookups, textOf } from "./cell.js";
import { type Attributes, walkXml, type XmlListener } from "./xml.js";

/** A row as text, like a record of a CSV file. `line` is the number that the spreadsheet shows. */
export interface SheetRow {
  line: number;
  lastLine: number;
  values: string[];
  /** Why cells cannot be read, by their index. Their value is `UNDECODABLE`. */
  flaws?: Map<number, string>;
  countsFrom1904?: boolean;
  /** Not a row: a cell in this column that spans from `line` to `lastLine`. These come after all rows. */
  mergedColumn?: number;
}

const MAX_ROWS = 1_048_576;
const MAX_COLUMNS = 16_384;

/** The rows that are not empty. */
export async function* readSheet(part: AsyncIterable<Buffer>, lookups: Lookups): AsyncGenerator<SheetRow[]> {
  const listener = new SheetListener(lookups);
  for await (const _ of walkXml(part, listener)) yield listener.rows.splice(0);
}

/** The phonetic guide (`rPh`) of Japanese text has `t` elements too, which are no part of the text. */
export function isCellText(name: string, parents: readonly string[]): boolean {
  return name === "t" && parents.at(-1) !== "rPh";
}

class SheetListener implements XmlListener {
  readonly rows: SheetRow[] = [];
  private row: SheetRow = { line: 0, lastLine: 0, values: [] };
  private cell: Cell = { type: "n", style: 0, hasFormula: false };
  private column = -1;
  /** With shared strings and gaps filled in, which a small file can blow up. */
  private size = { ofRow: 0, ofSheet: 0 };

  constructor(private readonly lookups: Lookups) {}

  open(name: string, attributes: Attributes, parents: readonly string[]): void {
    if (name === "mergeCell") this.addMerged(attributes);
    if (parents[1] !== "sheetData") return;
    if (name === "row") this.openRow(attributes);
    else if (name === "c") this.openCell(attributes);
    else if (name === "f") this.cell.hasFormula = true;
  }

  close(name: string, text: string, parents: readonly string[]): void {
    if (parents[1] !== "sheetData") return;
    if (name === "v") this.cell.value = text;
    else if (isCellText(name, parents)) this.cell.value = (this.cell.value ?? "") + text;
    else if (name === "c") this.closeCell();
    else if (name === "row" && this.row.values.length > 0) this.rows.push(this.row);
  }

  private addMerged({ ref = "" }: Attributes): void {
    const [line = 0, lastLine = 0] = ref.match(/\d+/g)?.map(Number) ?? [];
    if (lastLine > line) this.rows.push({ line, lastLine, values: [], mergedColumn: columnOf(ref) });
  }

  private openRow({ r }: Attributes): void {
    const line = r === undefined ? this.row.line + 1 : Number(r);
    if (!Number.isInteger(line) || line <= this.row.line || line > MAX_ROWS) throw damaged();
    this.row = { line, lastLine: line, values: [], countsFrom1904: this.lookups.countsFrom1904 };
    this.column = -1;
    this.size.ofRow = 0;
  }

  private openCell({ r, t = "n", s = "0" }: Attributes): void {
    const column = r === undefined ? this.column + 1 : columnOf(r);
    if (column <= this.column || column >= MAX_COLUMNS) throw damaged();
    this.column = column;
    this.cell = { type: t, style: Number(s), hasFormula: false };
  }

  private closeCell(): void {
    const { row, column, size } = this;
    const text = textOf(this.cell, this.lookups);
    if (text === "") return;
    if (text instanceof Refusal) row.flaws = (row.flaws ?? new Map()).set(column, text.reason);
    const value = text instanceof Refusal ? UNDECODABLE : text;

    const added = value.length + column - row.values.length;
    size.ofRow += added;
    size.ofSheet += added;
    if (size.ofRow > MAX_ROW_BYTES) throw new FileError(`Row ${row.line} of the sheet is over 1 MB.`);
    if (size.ofSheet > MAX_UNPACKED_BYTES) throw tooLarge();
    while (row.values.length < column) row.values.push("");
    row.values.push(value);
  }
}

/** 0 for `A1`, and 27 for `AB1`. */
function columnOf(reference: string): number {
  const letters = /^[A-Z]+/.exec(reference)?.[0] ?? "";
  return [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1;
}
