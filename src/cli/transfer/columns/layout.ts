import { FileError } from "../file-error.js";
import type { Fields } from "../rows/fields.js";
import { toKey } from "../rows/name-key.js";
import type { Cells, Row, Sign } from "../rows/row.js";
import type { Source } from "../sources/source.js";
import { isEmpty } from "../values/flags.js";
import { type AccessColumn, NEVER_SILENT } from "./access-columns.js";
import type { Choices } from "./choices.js";
import { columnOf, isAccessColumn, type OurColumn, quoteName, unknownColumnNotice } from "./column-names.js";
import { doubtAbout } from "./doubts.js";
import type { ValueColumn } from "./value-columns.js";

/** Bounds what is printed and remembered of a file whose every line has other keys. */
const MAX_NOTICES = 50;
const MAX_REMEMBERED = 5000;

/** Each of these two means something only beside the other. */
const PARTNERS: Partial<Record<OurColumn, OurColumn>> = { provider: "subject", subject: "provider" };
/** A file may well have several columns for one of these. The first that is not empty counts. */
export const MAY_REPEAT: readonly OurColumn[] = ["name", "totpSecret", "provider", "subject"];

/** Which of our columns each column of one file is. It names each one that it skips, once. */
export class Layout {
  private readonly columns = new Map<string, OurColumn | undefined>();
  /** By key. A record that lacks one of these has it empty: many programs leave out what is false or null. */
  private readonly expected = new Map<string, { column: AccessColumn; name: string }>();
  private readonly knownToSource: Set<string>;
  private hasRead = false;
  private notices = 0;

  constructor(
    private readonly source: Source | undefined,
    private readonly choices: Choices,
    private readonly notify: (notice: string) => void,
  ) {
    this.knownToSource = new Set(source?.knownFields.map(toKey));
  }

  /** To be called with a header, and with each record of a block before any of them is read. */
  meet(names: readonly string[]): void {
    for (const name of names) {
      if (this.columns.has(name)) continue;
      const column = this.choose(name, names);
      if (column || this.columns.size < MAX_REMEMBERED) this.columns.set(name, column);
      if (column && isAccessColumn(column) && NEVER_SILENT.includes(column)) this.expect(column, name);
    }
  }

  columnOf(name: string): OurColumn | undefined {
    return this.columns.get(name);
  }

  /** Whether its value may be used, by us or by the source. */
  isRead(name: string): boolean {
    if (this.columns.get(name) || this.choices.mappingsFrom(name).length > 0) return true;
    return this.knownToSource.has(toKey(name)) && !this.choices.ignores(name);
  }

  /** The values and signs of a record, without what `--map` names; or its fault. */
  read(record: Fields): Row | string {
    this.hasRead = true;
    const cells: Cells = {};
    const signs: Sign[] = [];
    let doubt: string | undefined;
    for (const name of Object.keys(record.values)) {
      const column = this.columns.get(name);
      const value = record.values[name];
      if (!column) doubt ??= this.doubtAbout(name, value);
      else if (isAccessColumn(column)) signs.push({ column, name, value });
      else if (!(column in cells)) cells[column] = value;
      else if (!this.mayRepeat(column)) return `Two keys mean ${column}. Skip one with --ignore-column.`;
      else if (isEmpty(cells[column])) cells[column] = value;
    }
    for (const { column, name } of this.expected.values()) {
      if (!record.has(name)) signs.push({ column, name, value: null });
    }
    return { cells, signs, doubt };
  }

  private doubtAbout(name: string, value: unknown): string | undefined {
    if (isEmpty(value) || this.knownToSource.has(toKey(name)) || columnOf(name)) return undefined;
    return doubtAbout(name, value, this.choices);
  }

  private mayRepeat(column: ValueColumn): boolean {
    return this.source !== undefined || MAY_REPEAT.includes(column);
  }

  private choose(name: string, names: readonly string[]): OurColumn | undefined {
    const { source, choices } = this;
    const column = columnOf(name);
    const mappings = choices.mappingsFrom(name);
    if (choices.ignores(name) || (column && choices.ignoresAll(column))) {
      return this.skip(`Skipping the column ${quoteName(name)}, as asked.`);
    }
    if (this.knownToSource.has(toKey(name))) return undefined;
    // `--map roles=status` does not stop that column from shutting users out.
    if (column && isAccessColumn(column))
      return mappings.some(({ ours }) => isAccessColumn(ours)) ? undefined : column;
    if (mappings.length > 0 && !choices.keepsEmail(name)) return undefined;
    if (!column || !this.hasPartner(column, names)) return this.skip(unknownColumnNotice(name));
    if (choices.isMapped(column))
      return this.skip(`Skipping the column ${quoteName(name)}: --map names another for ${column}.`);
    if (column !== "roles" || !source) return column;
    return this.skip(
      `Skipping the column ${quoteName(name)}. Roles come from ${source.label} only with --map roles=NAME.`,
    );
  }

  private hasPartner(column: OurColumn, names: readonly string[]): boolean {
    const partner = PARTNERS[column];
    return !partner || this.choices.isMapped(partner) || names.some((name) => columnOf(name) === partner);
  }

  private skip(notice: string): undefined {
    this.notices++;
    if (this.notices <= MAX_NOTICES) this.notify(notice);
    if (this.notices === MAX_NOTICES + 1)
      this.notify("Any further unknown columns are skipped without a notice.");
    return undefined;
  }

  private expect(column: AccessColumn, name: string): void {
    if (this.expected.has(toKey(name))) return;
    if (this.hasRead) {
      throw new FileError(
        `The key ${quoteName(name)} appears only late in the file, and says who may sign in. If it holds for the ` +
          `users before it too, add --map ${column}=NAME. If it does not matter, add --ignore-column NAME.`,
      );
    }
    this.expected.set(toKey(name), { column, name });
  }
}
