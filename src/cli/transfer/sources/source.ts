import type { Fields } from "../rows/fields.js";
import type { Refusal } from "../values/refusal.js";

/** Another system whose exports the import recognises. It only translates: the rules are the same for all. */
export interface Source {
  /** For `--from`. */
  name: string;
  label: string;
  /**
   * Whether a record is of one of this system's files. One of the first records is enough. A CSV header is
   * tried as a record with empty values. `holder` is the key that holds the records in a JSON document.
   */
  recognises(record: Fields, holder: string | undefined): boolean;
  /**
   * The fields that `read` answers for, or that are of no use. Every other field of a user is read as in any
   * file: `email`, `name`, `created_at`, `deleted_at`, `is_active` and so on, but never roles.
   */
  knownFields: readonly string[];
  /** What it returns wins over the other fields, except that any of them can shut a user out. */
  read(user: Fields, parts: readonly Fields[]): SourceUser;
  /** Nested values that `read`, `--map` and the rules for any file should see as fields of the record. */
  flatten?(record: Fields): Record<string, unknown>;
  /** The names of the columns, if this is a row of the system's CSV file that has no header. */
  columnsOf?(firstRow: readonly string[]): readonly string[] | undefined;
  /** Whether a time that names no zone is in UTC, unless `--time-zone` says otherwise. */
  isInUtc?: boolean;
  /** A warning about what the export leaves unsaid. It gets one recognised record of each file. */
  caveatOf?(samples: readonly Fields[]): string | undefined;
  join?: Join;
}

/** For a system that keeps parts of a user in other records, such as a table of passwords. */
export interface Join {
  /** The key of the user that the record is, or is a part of. Undefined for a record about something else. */
  placeOf(record: Fields): { user: string } | { partOf: string } | undefined;
  /** Whether one file can hold both users and parts. */
  isMixed?: boolean;
  /** Why an import that has only parts is refused. With `partsAreUsers`, only a warning. */
  withoutUsers: string;
  /** Whether the part is of a table of email addresses. If there is one, a user who is not in it is unconfirmed. */
  isAddress?(part: Fields): boolean;
  /** Whether `read` takes this part as its user, if the import has no users. */
  partsAreUsers?(record: Fields): boolean;
}

/** Every value is checked later. One that is left out, or undefined, is taken from the other fields. */
export interface SourceUser {
  email?: string;
  familyName?: string;
  firstName?: string;
  /** A whole name. It counts only where the other two are empty. */
  name?: string;
  /** One that is no UUID becomes the external id. */
  id?: string;
  createdAt?: string;
  /** As `passwordHash` in our own columns. */
  passwordHash?: string | Refusal;
  disabled?: boolean;
  deleted?: boolean;
  unconfirmed?: boolean;
  /** In base 32 or as an `otpauth:` URI. Anything else, such as an encrypted secret, is a factor that is lost. */
  totpSecret?: string | Uint8Array;
  /** True: without a TOTP secret, a factor is lost. False: the secret was never switched on, and is dropped. */
  hasSecondFactor?: boolean;
  /** How many second factors the user has, not counting recovery codes. At most one can come. */
  factorCount?: number;
  /** A second factor that cannot come, for the message: "SMS", or "TOTP with 8 digits". */
  lostFactor?: string;
  identities?: SourceIdentity[];
}

export interface SourceIdentity {
  /** As the system names it: `google`, `google.com`, `google-oauth2`. One that we cannot serve is counted. */
  provider: string;
  /** The provider's `sub`. Undefined if the export lacks it: the identity is then counted as left behind. */
  subject: string | undefined;
  /** Microsoft's `tid`. */
  tenant?: string;
}
