import { type Fault, tooLong } from "./fault.js";
import { countCharacters, INVALID_CHARACTER } from "./text.js";

const MAX_CHARACTERS = 256;

/** The form that is hashed: NFC, and otherwise whole. A new password has more rules than these. */
export function parsePassword(typed: string): string | Fault {
  if (/[\0\p{Cs}]/u.test(typed)) return INVALID_CHARACTER;
  const password = typed.normalize("NFC");
  return countCharacters(password) > MAX_CHARACTERS ? tooLong(MAX_CHARACTERS) : password;
}
