import { AmbiguousDate, DATE_ORDERS, type DateOrder } from "./day.js";
import type { Refusal } from "./refusal.js";
import { type DateOptions, parseCreatedAt, parseTimestamp } from "./timestamp.js";

/** A date that the file's other dates must settle, as it reads in each order that is possible. */
export type Readings = Partial<Record<DateOrder, string>>;

/** Three numbers, of which the first is no year of four digits. */
const DEPENDS_ON_ORDER = /^[^\d]*\d\d?[./ -]\d\d?[./ -]\d/;

/** Reads the times at which users were created, and learns from them in which order dates are written. */
export class CreationTimes {
  private possible: readonly DateOrder[] = DATE_ORDERS;

  constructor(private readonly options: DateOptions) {}

  /** The one order that fits every date so far. */
  get order(): DateOrder | undefined {
    return this.possible.length === 1 ? this.possible[0] : undefined;
  }

  /** No order fits every date so far. */
  get isContradictory(): boolean {
    return this.possible.length === 0;
  }

  parse(text: string): string | Readings | Refusal | null {
    const time = parseCreatedAt(text, this.options);
    if (this.options.dateOrder || !DEPENDS_ON_ORDER.test(text.normalize("NFKC"))) return time;

    const inOrder = (dateOrder: DateOrder): DateOptions => ({ ...this.options, dateOrder });
    const fitting = DATE_ORDERS.filter((order) => typeof parseTimestamp(text, inOrder(order)) === "string");
    if (fitting.length > 0) this.possible = this.possible.filter((order) => fitting.includes(order));
    if (!(time instanceof AmbiguousDate)) return time;
    const readings = fitting.map((order) => [order, parseCreatedAt(text, inOrder(order))] as const);
    const good = readings.filter(([, reading]) => typeof reading === "string");
    return good.length > 0 ? Object.fromEntries(good) : (readings[0]?.[1] ?? time);
  }
}
