import { BadField, Fields } from "../rows/fields.js";
import type { Cells, Row } from "../rows/row.js";
import type { Source, SourceUser } from "../sources/source.js";
import type { Choices } from "./choices.js";
import { isAccessColumn, type Mapping } from "./column-names.js";
import type { Layout } from "./layout.js";

const FROM_SOURCE = [
  "email",
  "familyName",
  "firstName",
  "name",
  "id",
  "createdAt",
  "passwordHash",
  "totpSecret",
] as const;

/** Turns records into our columns: first by their names, then as their source says, then as `--map` says. */
export class Translator {
  /** The mappings whose column no record has had so far. */
  readonly unmet: Set<Mapping>;

  constructor(
    private readonly source: Source | undefined,
    private readonly choices: Choices,
  ) {
    this.unmet = new Set(choices.mappings);
  }

  flatten(values: Fields["values"]): Fields {
    const record = new Fields(values);
    return this.source?.flatten ? new Fields({ ...values, ...this.source.flatten(record) }) : record;
  }

  /** A source must not see what `--ignore-column` names. */
  withoutIgnored(record: Fields): Fields {
    const { source, choices } = this;
    if (!source || !choices.ignoresAny) return record;
    const isKept = ([name]: [string, unknown]): boolean =>
      !choices.ignores(name) || choices.mappingsFrom(name).length > 0;
    return new Fields(Object.fromEntries(Object.entries(record.values).filter(isKept)));
  }

  /** The row, or its fault. */
  translate(record: Fields, parts: readonly Fields[], layout: Layout): Row | string {
    for (const mapping of this.unmet) if (record.has(mapping.theirs)) this.unmet.delete(mapping);
    const read = layout.read(record);
    if (typeof read === "string") return read;
    try {
      const row: Row = { ...read, said: this.source?.read(record, parts) };
      if (row.said) this.addFromSource(row.cells, row.said);
      this.addMapped(row, record);
      return row;
    } catch (error) {
      if (error instanceof BadField) return error.message;
      throw error;
    }
  }

  private addFromSource(cells: Cells, said: SourceUser): void {
    for (const column of FROM_SOURCE) {
      if (said[column] !== undefined && !this.choices.ignoresAll(column)) cells[column] = said[column];
    }
  }

  private addMapped({ cells, signs }: Row, record: Fields): void {
    if (this.choices.isMapped("name")) Object.assign(cells, { familyName: undefined, firstName: undefined });
    for (const { ours, theirs } of this.choices.mappings) {
      const value = record.get(theirs) ?? null;
      if (isAccessColumn(ours)) signs.push({ column: ours, name: theirs, value });
      else cells[ours] = value;
    }
  }
}
