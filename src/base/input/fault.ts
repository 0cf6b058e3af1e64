import { BadInputError, type FieldFault } from "../errors/api-errors.js";
import type { Translated } from "../language/language.js";

/** The values of `extensions.fields[].code`. Clients rely on them. */
export type FaultCode =
  | "REQUIRED"
  | "TOO_SHORT"
  | "TOO_LONG"
  | "OUT_OF_RANGE"
  | "INVALID_FORMAT"
  | "INVALID_CHARACTER"
  | "INVALID_TYPE"
  | "UNKNOWN_FIELD"
  | "UNCHANGED"
  | "DOMAIN_NOT_ALLOWED"
  | "ALREADY_REGISTERED"
  | "NOT_ALLOWED"
  | "PASSWORD_COMMON"
  | "PASSWORD_IS_EMAIL"
  | "PASSWORD_IS_APP_NAME"
  | "PASSKEY_REFUSED";

/** Why a parser refuses a value. Returned, not thrown, so that all fields are reported at once. */
export class Fault {
  constructor(
    readonly code: FaultCode,
    readonly text: Translated,
  ) {}
}

export const REQUIRED = new Fault("REQUIRED", { en: "This is required.", ja: "入力してください。" });

export function tooLong(maxCharacters: number): Fault {
  return new Fault("TOO_LONG", {
    en: `Use at most ${maxCharacters} characters.`,
    ja: `${maxCharacters}文字以内で入力してください。`,
  });
}

type Accepted<Fields> = { [Name in keyof Fields]: Exclude<Fields[Name], Fault> };

/** Returns the parsed fields, or throws one error that lists every fault among them. */
export function acceptFields<Fields extends Record<string, unknown>>(fields: Fields): Accepted<Fields> {
  const faults: FieldFault[] = Object.entries(fields).flatMap(([field, value]) =>
    value instanceof Fault ? [{ field, ...value }] : [],
  );
  if (faults.length > 0) throw new BadInputError(faults);
  return fields as Accepted<Fields>;
}
