import { valueColumnOf } from "../columns/value-columns.js";
import { FileError } from "../file-error.js";
import { Fields } from "../rows/fields.js";
import { SOURCES } from "./all-sources.js";
import type { Source } from "./source.js";

/** For `--from`: the file is no other system's export. */
export const OWN_COLUMNS = "kagiban";

/** The sources that a file may be from. */
export function candidatesFor(from: string | undefined): readonly Source[] {
  return from === undefined ? SOURCES : SOURCES.filter(({ name }) => name === from);
}

/** A record that has only columns of ours is nobody's export, however much it looks like one. */
export function isExportOf(source: Source, values: Fields["values"], holder?: string): boolean {
  const isOurs = (name: string): boolean => valueColumnOf(name) !== undefined || name === "disabled";
  return source.recognises(new Fields(values), holder) && !Object.keys(values).every(isOurs);
}

/** The one source that all files are from. Each comes with the sources that have recognised it. */
export function chooseSource(
  files: readonly { name: string; sources: readonly Source[] }[],
): Source | undefined {
  const all = [...new Set(files.flatMap(({ sources }) => sources))];
  const [source, ...others] = all.filter((each) => files.every(({ sources }) => sources.includes(each)));
  if (all.length === 0 || (source && others.length === 0)) return source;
  if (source) {
    const names = [source, ...others].map(({ name }) => `--from ${name}`).join(" or ");
    throw new FileError(`The file could be an export of more than one system. Settle it with ${names}.`);
  }
  const kinds = files.map(
    ({ name, sources }) => `${name} is ${sources[0] ? `an export of ${sources[0].label}` : "not recognised"}`,
  );
  throw new FileError(`${kinds.join(", and ")}. Import one system at a time, or name it with --from NAME.`);
}
