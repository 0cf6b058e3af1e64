import { checkHeader } from "./columns/check-header.js";
import { Choices, type ColumnOptions } from "./columns/choices.js";
import { columnOf, listNames, quoteName } from "./columns/column-names.js";
import { Layout } from "./columns/layout.js";
import { Translator } from "./columns/translator.js";
import { FileError, NoEmailError } from "./file-error.js";
import type { FileOptions } from "./formats/open-file.js";
import { Fields } from "./rows/fields.js";
import { toKey } from "./rows/name-key.js";
import { headerAsRecord, type StartedFile, startFile } from "./rows/read-file.js";
import { candidatesFor, chooseSource } from "./sources/recognise.js";
import type { Source } from "./sources/source.js";
import { UsageError } from "./usage-error.js";

export interface InputOptions extends FileOptions, ColumnOptions {
  from?: string;
}

export interface NamedFile {
  name: string;
  bytes: AsyncIterable<Buffer>;
}

export interface InputFile extends StartedFile {
  name: string;
  /** Goes before what is said about it: its name, if there are several files. */
  prefix: string;
  layout: Layout;
}

export interface Input {
  files: InputFile[];
  source: Source | undefined;
  translator: Translator;
}

/** Reads the start of each file, says whose export they are, and checks the flags against them. */
export async function openInput(
  named: readonly NamedFile[],
  options: InputOptions,
  notify: (notice: string) => void,
): Promise<Input> {
  const choices = new Choices(options);
  const candidates = candidatesFor(options.from);
  const started: Omit<InputFile, "layout">[] = [];
  for (const { name, bytes } of named) {
    const prefix = named.length > 1 ? `${name}: ` : "";
    const file = await startFile(bytes, { ...options, choices, candidates }, (notice) =>
      notify(prefix + notice),
    ).catch((error: unknown) => {
      if (prefix && error instanceof NoEmailError)
        throw new FileError(`${prefix}${error.message} If it is no table of users, leave it out.`);
      throw withPrefix(error, prefix);
    });
    started.push({ ...file, name, prefix });
  }

  const source = options.from === undefined ? chooseSource(started.filter(saysSomething)) : candidates[0];
  if (source) announce(source, started, notify);
  const translator = new Translator(source, choices);
  const files = started.map((file) => ({
    ...file,
    layout: new Layout(source, choices, (notice) => notify(file.prefix + notice)),
  }));
  checkFlags(options, files, source);
  for (const file of source ? [] : files) checkColumns(file, choices);
  return { files, source, translator };
}

/** The last page of an API's list may be `[]`. */
function saysSomething({ header, sample }: StartedFile): boolean {
  return header !== undefined || sample.length > 0;
}

export function withPrefix(error: unknown, prefix: string): unknown {
  return error instanceof FileError ? new FileError(prefix + error.message) : error;
}

function announce(
  source: Source,
  files: Omit<InputFile, "layout">[],
  notify: (notice: string) => void,
): void {
  notify(`Reading ${files.map(({ name }) => name).join(" and ")} as an export of ${source.label}.`);
  for (const { name, sources, sample } of files) {
    if (sources.length === 0 && sample.length > 0)
      notify(`${name} does not look like one. Check the result with --dry-run.`);
  }
  const samples = files.flatMap(({ sample, header = [] }) =>
    [...sample, headerAsRecord(header)]
      .filter(({ values, holder }) => source.recognises(new Fields(values), holder))
      .slice(0, 1),
  );
  const caveat = source.caveatOf?.(samples.map(({ values }) => new Fields(values)));
  if (caveat) notify(caveat);
}

function namesIn({ header, sample }: StartedFile, source?: Source): string[] {
  const nested = sample.flatMap(({ values }) =>
    Object.keys(attempt(() => source?.flatten?.(new Fields(values))) ?? {}),
  );
  return [...new Set([...(header ?? sample.flatMap(({ values }) => Object.keys(values))), ...nested])];
}

/** The record's fault is reported when its turn comes. */
function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** A typo would let in the very column that was to stay out, or lose the one that was to come. */
function checkFlags(
  { ignoredColumns = [], mappings = [] }: ColumnOptions,
  files: InputFile[],
  source?: Source,
): void {
  if (ignoredColumns.length + mappings.length === 0) return;
  const names = files.flatMap((file) => namesIn(file, source));
  const keys = new Set([...names, ...(source?.knownFields ?? [])].map(toKey));
  const columns = `The file's columns are ${listNames(names)}.`;

  const isMissing = (path: string): boolean =>
    ![path, path.split(".")[0] ?? ""].some((name) => keys.has(toKey(name)));

  const unknown = ignoredColumns.find((name) => !columnOf(name) && isMissing(name));
  if (unknown !== undefined)
    throw new UsageError(`--ignore-column: The column ${quoteName(unknown)} is unknown. ${columns}`);
  // In JSON, a later record may have the key. That is checked at the end.
  const missing = mappings.find(({ theirs }) => isMissing(theirs));
  if (missing && files.every(({ header }) => header))
    throw new UsageError(`--map: There is no column ${quoteName(missing.theirs)}. ${columns}`);
}

function checkColumns(file: InputFile, choices: Choices): void {
  const names = namesIn(file);
  try {
    if (file.header) {
      file.layout.meet(file.header);
      checkHeader(file.header, file.layout, choices);
    } else if (/phpmyadmin/i.test(String(file.sample[0]?.values.comment)) && !names.includes("email")) {
      throw new FileError(
        "phpMyAdmin's JSON wraps each table. Export CSV, with the column names in its first row.",
      );
    } else if (
      names.length > 0 &&
      !choices.isMapped("email") &&
      !names.some((name) => choices.meaningOf(name) === "email")
    ) {
      throw new FileError(
        `The records have no key that the import knows as the email address. Their keys are ${listNames(names)}. ` +
          "Name it with --map email=NAME, or with a path such as --map email=contact.email.",
      );
    }
  } catch (error) {
    throw withPrefix(error, file.prefix);
  }
}
