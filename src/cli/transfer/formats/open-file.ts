import { FileError } from "../file-error.js";
import { lookAhead } from "../text/look-ahead.js";
import { MAX_ROW_BYTES, readPieces, wholeLines } from "../text/read-text.js";
import { readJsonLines } from "./json-lines.js";
import type { JsonRecord } from "./json-record.js";
import { isZip, SIGNATURE_BYTES } from "./signatures.js";
import type { SheetRow } from "./xlsx/sheet.js";

export interface FileOptions {
  encoding?: string;
  /** The name of a workbook's sheet. */
  sheet?: string;
}

export type OpenFile =
  /** `blocks` are whole lines, and `start` is the first of them. */
  | { format: "csv"; start: string; blocks: AsyncIterable<string> }
  | { format: "json"; records: AsyncIterable<JsonRecord[]> }
  | { format: "sheet"; rows: AsyncIterable<SheetRow[]> };

const HEAD_CHARACTERS = 32 * 1024;

/** Also after a few lines of title or comment, if those leave no quote open as a CSV cell might. */
const JSON_LINES = /^(?:[^"\n]*\n){0,3}?\s*\{\s*"/;
const TITLE = /^(?:[^"\n[{]*\n){1,3}/;
const JSON_ARRAY = /^\s*\[\s*(?:[{[\]"]|$)/;
const JSON_OBJECT = /^\s*\{\s*["}]/;
/** An object whose first line stops inside it: it opens a list, or the next line starts no new object. */
const SEVERAL_LINES = /^\s*\{(?:[^\n]*\[[ \t]*\n|(?:[^\n]*[,:{])?[ \t]*\n\s*[^\s{])/;

/** The content tells the format, and the file is read once, so a pipe will do. */
export async function openFile(
  source: AsyncIterable<Buffer>,
  options: FileOptions,
  notify: (notice: string) => void,
): Promise<OpenFile> {
  const bytes = await lookAhead(source, SIGNATURE_BYTES);
  if (isZip(Buffer.concat(bytes.head))) {
    const { readWorkbook } = await import("./xlsx/workbook.js");
    return { format: "sheet", rows: readWorkbook(bytes.whole, options.sheet, notify) };
  }

  const { head, whole } = await lookAhead(readPieces(bytes.whole, options.encoding, notify), HEAD_CHARACTERS);
  const start = head.join("");
  if (start.trim() === "") throw new FileError("The file is empty.");
  if (JSON_ARRAY.test(start) || JSON_OBJECT.test(start)) return openJson(whole);
  const rest = start.replace(TITLE, "");
  if (/^\s*\[\s*\{\s*"/.test(rest) || (JSON_OBJECT.test(rest) && SEVERAL_LINES.test(rest))) {
    throw new FileError(
      "The JSON has text above it, such as a comment or ```. Remove that, and any below it.",
    );
  }
  const blocks = wholeLines(whole);
  return JSON_LINES.test(start)
    ? { format: "json", records: readJsonLines(blocks) }
    : { format: "csv", start, blocks };
}

async function openJson(pieces: AsyncIterable<string>): Promise<OpenFile> {
  const { head, whole } = await lookAhead(pieces, MAX_ROW_BYTES + 1);
  const start = head.join("");
  const [firstLine = ""] = start.trimStart().split("\n", 1);
  const isSurelyDocument =
    JSON_ARRAY.test(start) || SEVERAL_LINES.test(start) || firstLine.length > MAX_ROW_BYTES;
  if (isSurelyDocument || firstLine.includes("[")) {
    const { opensList, readJsonDocument } = await import("./json-document.js");
    if (isSurelyDocument || opensList(firstLine)) return { format: "json", records: readJsonDocument(whole) };
  }
  return { format: "json", records: readJsonLines(wholeLines(whole)) };
}
