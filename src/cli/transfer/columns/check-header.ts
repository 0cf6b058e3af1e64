import { FileError } from "../file-error.js";
import { toKey } from "../rows/name-key.js";
import type { Choices } from "./choices.js";
import { columnOf, isAccessColumn, type OurColumn, quoteName } from "./column-names.js";
import { type Layout, MAY_REPEAT } from "./layout.js";

const LIKE_A_NAME = /nam|nmae|first|last|given|family|[姓名氏]/;
const OTHER_NAME =
  /user|login|nick|screen|middle|maiden|company|org|team|group|file|host|provider|at$|date|seen|sign|社|署|店|校|ユーザ|カナ|ガナ/;

/** Refuses a header, of a file that no source has written, under which values would be lost. */
export function checkHeader(names: readonly string[], layout: Layout, choices: Choices): void {
  const namesOf = (column: OurColumn): string[] => names.filter((name) => layout.columnOf(name) === column);
  for (const column of new Set(names.map((name) => layout.columnOf(name)))) {
    if (!column || isAccessColumn(column) || MAY_REPEAT.includes(column) || namesOf(column).length < 2)
      continue;
    throw new FileError(
      `The columns ${namesOf(column).map(quoteName).join(" and ")} mean the same, ${column}. ` +
        "Remove one, or skip it with --ignore-column NAME.",
    );
  }

  const lacks = (column: OurColumn): boolean => namesOf(column).length === 0 && !choices.isMapped(column);
  const missing = (["familyName", "firstName"] as const).filter(lacks);
  if (missing.length !== 1 || !lacks("name")) return;
  const misspelt = names.find(
    (name) =>
      !columnOf(name) &&
      !choices.meaningOf(name) &&
      !choices.ignores(name) &&
      LIKE_A_NAME.test(toKey(name)) &&
      !OTHER_NAME.test(toKey(name)),
  );
  if (misspelt === undefined) return;
  throw new FileError(
    `The header has no column for ${missing[0]}. If ${quoteName(misspelt)} is that one, add ` +
      `--map ${missing[0]}=NAME. If not, add --ignore-column NAME.`,
  );
}
