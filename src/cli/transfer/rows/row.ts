import type { AccessColumn } from "../columns/access-columns.js";
import type { ValueColumn } from "../columns/value-columns.js";
import type { SourceUser } from "../sources/source.js";

/** Text from a table; any JSON value from JSON. */
export type Cells = Partial<Record<ValueColumn, unknown>>;

/** What one column says about a user's access. `name` is the file's own. */
export interface Sign {
  column: AccessColumn;
  name: string;
  value: unknown;
}

/** A user in our columns, before any value is checked. */
export interface Row {
  cells: Cells;
  signs: Sign[];
  /** The fault of a value that is not read, and may matter. */
  doubt?: string;
  /** What the source made of the record, if the file has one. */
  said?: SourceUser;
}

export interface RowFault {
  line: number;
  reason: string;
}

/** A record as its file has it. `place` is where it starts, such as "line 7". */
export interface FileRecord {
  place: string;
  values: Readonly<Record<string, unknown>>;
  /** The key of a JSON document that holds it, such as `users`. */
  holder?: string;
  /** Why a value cannot be used, by its name. That is a fault only if the value is read. */
  flaws?: Record<string, string>;
}

export interface RecordFault {
  place: string;
  reason: string;
}
