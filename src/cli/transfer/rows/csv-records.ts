import { Parser } from "csv-parse";
import { FileError } from "../file-error.js";
import { MAX_ROW_BYTES } from "../text/read-text.js";
import type { RowFault } from "./row.js";

export interface CsvRecord {
  line: number;
  lastLine: number;
  values: string[];
}

const STRAY_QUOTE = 'A value has a quote (") in it. Put the value in quotes, and double the one inside.';

/** From `firstLine` on. The parser's own messages are never passed on, because they quote values. */
export async function* readCsvRecords(
  blocks: AsyncIterable<string>,
  firstLine: number,
  delimiter: string,
  allowsStrayQuotes = false,
): AsyncGenerator<(CsvRecord | RowFault)[]> {
  const linesAbove = firstLine - 1;
  const records: (CsvRecord | RowFault)[] = [];
  let lastLine = linesAbove;
  let isLost = false;

  const parser = new Parser({
    delimiter,
    record_delimiter: "\n",
    // With `trim`, the parser refuses what follows a closing quote, even with `relax_quotes`.
    trim: !allowsStrayQuotes,
    relax_column_count: true,
    relax_quotes: allowsStrayQuotes,
    max_record_size: MAX_ROW_BYTES,
    skip_records_with_error: true,
    on_record(values: string[], { lines }) {
      if (isLost) return null;
      lastLine = linesAbove + lines;
      records.push({ line: lastLine - countLineBreaks(values), lastLine, values });
      return null;
    },
    on_skip(error) {
      // After any other fault, nobody can tell where the next row starts.
      if (error?.code !== "INVALID_OPENING_QUOTE") isLost = true;
      const line = linesAbove + Number(error?.lines);
      if (isLost || line === lastLine) return;
      records.push({ line: lastLine + 1, reason: STRAY_QUOTE });
      lastLine = line;
    },
  });

  for await (const block of withoutFirstLines(blocks, linesAbove)) {
    await new Promise((done) => parser.write(block, done));
    if (isLost) break;
    yield records.splice(0);
  }
  if (!isLost) await new Promise((done) => parser.end(done));
  yield records;
  if (isLost) {
    throw new FileError(
      `The row on line ${lastLine + 1} opens a quote (") that is not closed at the end of its value, ` +
        "so the rows after it cannot be told apart.",
    );
  }
}

async function* withoutFirstLines(blocks: AsyncIterable<string>, count: number): AsyncGenerator<string> {
  let left = count;
  for await (let block of blocks) {
    for (; left > 0 && block.includes("\n"); left--) block = block.slice(block.indexOf("\n") + 1);
    if (block !== "") yield block;
  }
}

function countLineBreaks(values: string[]): number {
  return values.reduce(
    (count, value) => count + (value.includes("\n") ? value.split("\n").length - 1 : 0),
    0,
  );
}
