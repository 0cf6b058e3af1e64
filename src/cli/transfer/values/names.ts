import { Fault } from "../../../base/input/fault.js";
import { parseName } from "../../../base/input/name.js";
import type { Cells } from "../rows/row.js";
import { fromText, type Parsed } from "./cell.js";

const MAX_NAME_CHARACTERS = 100;

/** A whole name is never split. It goes into `firstName`, as a provider's does. */
export function parseNameCells(
  cells: Cells,
  email: unknown,
): Record<"familyName" | "firstName", Parsed<string>> {
  const familyName = parsePart(cells.familyName);
  const firstName = parsePart(cells.firstName);
  if (familyName !== "" && cells.firstName !== undefined) return { familyName, firstName };

  const whole = parsePart(typeof cells.name === "string" ? cells.name : undefined);
  if (firstName !== "") {
    const isPartOfWhole = typeof whole === "string" && whole.split(/\s/).some((word) => word === firstName);
    return { familyName, firstName: isPartOfWhole ? whole : firstName };
  }
  if (familyName === "") return { familyName, firstName: whole || localPartOf(email) };
  // Beside a family name alone, `name` is either the first name or the whole one.
  const isWhole = typeof whole === "string" && typeof familyName === "string" && whole.includes(familyName);
  return { familyName: isWhole ? "" : familyName, firstName: whole };
}

function parsePart(cell: unknown): Parsed<string> {
  const name = fromText(cell, parseName) ?? "";
  return name instanceof Fault && name.code === "REQUIRED" ? "" : name;
}

function localPartOf(email: unknown): string {
  return typeof email === "string"
    ? [...email.slice(0, email.lastIndexOf("@"))].slice(0, MAX_NAME_CHARACTERS).join("")
    : "";
}
