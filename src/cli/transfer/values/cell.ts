import type { Fault } from "../../../base/input/fault.js";
import { Refusal } from "./refusal.js";

export type Parsed<Value> = Value | Fault | Refusal;

export const NOT_TEXT = new Refusal("It must be a string.");

/** Null for an empty cell. A source may have put its own refusal in the place of a value. */
export function fromText<Value>(cell: unknown, parse: (text: string) => Parsed<Value>): Parsed<Value> | null {
  if (cell === undefined || cell === null) return null;
  if (typeof cell !== "string") return cell instanceof Refusal ? cell : NOT_TEXT;
  const text = cell.trim();
  return text === "" ? null : parse(text);
}

/** A number as text, and what MongoDB wraps an id or a time in. */
export function spelledOut(cell: unknown): unknown {
  if (typeof cell === "number") return String(cell);
  if (typeof cell !== "object" || !cell) return cell;
  const { $oid, $date, $numberLong } = cell as Record<string, unknown>;
  const inner = $oid ?? $date ?? $numberLong;
  return inner === undefined ? cell : spelledOut(inner);
}
