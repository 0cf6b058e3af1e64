import type { Choices } from "../columns/choices.js";
import { columnOf, quoteName } from "../columns/column-names.js";
import { FileError } from "../file-error.js";
import { type JsonRecord, placeOf } from "../formats/json-record.js";
import { type FileOptions, type OpenFile, openFile } from "../formats/open-file.js";
import { isExportOf } from "../sources/recognise.js";
import type { Source } from "../sources/source.js";
import { lookAhead } from "../text/look-ahead.js";
import { readCsvRecords } from "./csv-records.js";
import { findHeader, type Header, MAX_TITLE_LINES, topRowsOf } from "./header.js";
import type { FileRecord, RecordFault } from "./row.js";
import { readTable } from "./table.js";

export type Block = (FileRecord | RecordFault)[];

/** A file of any format, of which the first records have been read. */
export interface StartedFile {
  /** The names of a table's columns. JSON has none. */
  header?: readonly string[];
  sample: FileRecord[];
  /** Those that take it for their own. */
  sources: Source[];
  /** All records. The first block holds the whole sample. */
  blocks: AsyncIterable<Block>;
}

const SAMPLE_RECORDS = 1000;
const RECORDS_TO_RECOGNISE = 100;

export async function startFile(
  bytes: AsyncIterable<Buffer>,
  options: FileOptions & { choices: Choices; candidates: readonly Source[] },
  notify: (notice: string) => void,
): Promise<StartedFile> {
  const file = await openFile(bytes, options, notify);
  const { header, records } =
    file.format === "json"
      ? { header: undefined, records: fromJson(file.records) }
      : await startTable(file, options, notify);
  const { first, blocks } = await withSample(records);
  const sample = first.filter((record) => "values" in record);

  const shown = sample.slice(0, RECORDS_TO_RECOGNISE);
  if (header) shown.push(headerAsRecord(header.values));
  const sources = header?.suppliedBy
    ? [header.suppliedBy]
    : options.candidates.filter((source) =>
        shown.some(({ values, holder }) => isExportOf(source, values, holder)),
      );
  return { header: header?.values.filter((name) => name.trim()), sample, sources, blocks };
}

/** So that a table without rows is recognised too. */
export function headerAsRecord(names: readonly string[]): FileRecord {
  return { place: "", values: Object.fromEntries(names.map((name) => [name, ""])) };
}

async function startTable(
  file: Exclude<OpenFile, { format: "json" }>,
  { candidates, choices }: { choices: Choices; candidates: readonly Source[] },
  notify: (notice: string) => void,
): Promise<{ header: Header; records: AsyncIterable<Block> }> {
  const sheet = file.format === "sheet" ? await lookAhead(file.rows, MAX_TITLE_LINES + 1) : undefined;
  const topRows = () =>
    file.format === "csv" ? topRowsOf(file.start) : (sheet?.head.flat() ?? []).slice(0, MAX_TITLE_LINES + 1);
  const header = findHeader(topRows(), candidates, choices);

  for (const { line, values } of topRows()) {
    if (line >= header.line) break;
    if (!/[^\s,;]/.test(values.join(""))) continue;
    notify(
      `The ${header.suppliedBy ? "first user" : "header"} is on line ${header.line}. Skipping what is above it.`,
    );
    break;
  }
  const twice = header.values.find(
    (name, index) => header.values.indexOf(name) < index && columnOf(name) && !choices.ignores(name),
  );
  if (twice !== undefined)
    throw new FileError(`The header has the column ${quoteName(twice)} twice. Remove one.`);

  const rows =
    file.format === "csv"
      ? readCsvRecords(file.blocks, header.line, header.delimiter ?? ",", header.suppliedBy !== undefined)
      : (sheet?.whole ?? file.rows);
  return { header, records: readTable(rows, header, notify) };
}

async function* fromJson(blocks: AsyncIterable<JsonRecord[]>): AsyncGenerator<Block> {
  for await (const records of blocks) {
    yield records.map((record) =>
      "reason" in record
        ? { place: placeOf(record), reason: record.reason }
        : { place: placeOf(record), values: record.fields, holder: record.key },
    );
  }
}

/** An error among the first records is thrown only after them, so that their faults are reported too. */
async function withSample(
  source: AsyncIterable<Block>,
): Promise<{ first: Block; blocks: AsyncIterable<Block> }> {
  const iterator = source[Symbol.asyncIterator]();
  let first: Block = [];
  let failure: FileError | undefined;
  try {
    while (first.length < SAMPLE_RECORDS) {
      const next = await iterator.next();
      if (next.done) break;
      first = first.concat(next.value);
    }
  } catch (error) {
    if (!(error instanceof FileError) || first.length === 0) throw error;
    failure = error;
  }
  async function* blocks(): AsyncGenerator<Block> {
    yield first;
    if (failure) throw failure;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return { first, blocks: blocks() };
}
