import { toKey } from "../rows/name-key.js";
import { columnOf, isAccessColumn, type Mapping, type OurColumn } from "./column-names.js";

export interface ColumnOptions {
  ignoredColumns?: readonly string[];
  mappings?: readonly Mapping[];
}

/** Of `email` and `mail`, one must be left. */
const NEVER_ALL_IGNORED: readonly OurColumn[] = ["email", "familyName", "firstName", "name"];
/** The names that `--ignore-column disabled` stands for. `banned` and the like must each be named. */
const NAMES_OF_DISABLED = ["isDisabled", "無効", "無効フラグ", "利用停止"].map(toKey);

/** What `--ignore-column` and `--map` say about columns. */
export class Choices {
  readonly mappings: readonly Mapping[];
  private readonly ignored: Set<string>;

  constructor({ ignoredColumns = [], mappings = [] }: ColumnOptions) {
    this.mappings = mappings;
    this.ignored = new Set(ignoredColumns.map(toKey));
  }

  get ignoresAny(): boolean {
    return this.ignored.size > 0;
  }

  /** `--ignore-column id` also means ユーザーID, and the id that a source finds. */
  ignoresAll(column: OurColumn): boolean {
    return this.ignored.has(toKey(column)) && !NEVER_ALL_IGNORED.includes(column) && !isAccessColumn(column);
  }

  ignores(name: string): boolean {
    const key = toKey(name);
    return this.ignored.has(key) || (this.ignored.has("disabled") && NAMES_OF_DISABLED.includes(key));
  }

  isMapped(column: OurColumn): boolean {
    return this.mappings.some(({ ours }) => ours === column);
  }

  /** What `--map` reads from the column of this name, or from a path that starts at it. */
  mappingsFrom(name: string): Mapping[] {
    return this.mappings.filter(({ theirs }) =>
      [theirs, theirs.split(".")[0] ?? ""].map(toKey).includes(toKey(name)),
    );
  }

  mapsWhole(path: string): boolean {
    return this.mappings.some(({ theirs }) => toKey(theirs) === toKey(path));
  }

  /** `--map externalId=email` reads that column a second time. */
  keepsEmail(name: string): boolean {
    return columnOf(name) === "email" && !this.isMapped("email") && !this.ignores(name);
  }

  /** What a name in a header stands for. */
  meaningOf(name: string): OurColumn | undefined {
    if (this.keepsEmail(name)) return "email";
    return this.mappingsFrom(name)[0]?.ours ?? (this.ignores(name) ? undefined : columnOf(name));
  }
}
