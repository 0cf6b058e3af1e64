import { parseEmail } from "../../../base/input/email.js";
import { Fault, REQUIRED } from "../../../base/input/fault.js";
import { parseId } from "../../../base/input/id.js";
import { parseKana } from "../../../base/input/name.js";
import { parseProfile, toStoredProfile } from "../../../base/input/profile.js";
import { parseRoles } from "../../../base/input/roles.js";
import { parseLine } from "../../../base/input/text.js";
import { LANGUAGES, type Language } from "../../../base/language/language.js";
import type { ProviderSettings } from "../../../base/settings/providers.js";
import type { NamesWithKana } from "../../../core/accounts/users.js";
import type { ImportSecrets } from "../hashes/import-secrets.js";
import type { Cells, Row } from "../rows/row.js";
import { parseAccess } from "./access.js";
import { fromText, NOT_TEXT, type Parsed, spelledOut } from "./cell.js";
import type { CreationTimes, Readings } from "./created-at.js";
import { isEmpty } from "./flags.js";
import { type Identities, parseIdentities } from "./identities.js";
import { parseNameCells } from "./names.js";
import { type HashSettings, parsePasswordHash } from "./password-hash.js";
import { Refusal } from "./refusal.js";
import { parseSecondFactor, type SecondFactor } from "./second-factor.js";

/** The values of a row. Null is what the file leaves out. */
interface Values extends NamesWithKana {
  email: string;
  id: string | null;
  externalId: string | null;
  roles: string[];
  createdAt: string | Readings | null;
  passwordHash: string | null;
  profileJson: string | null;
  noticeLanguage: Language | null;
}

export interface ParsedUser extends Values, SecondFactor, Identities {
  disabled: boolean;
  unconfirmed: boolean;
}

/** Why a row that has no fault is not imported. */
export type Absence = "deleted" | "withoutEmail";

export interface ValueContext {
  settings: HashSettings & { PROVIDERS?: readonly ProviderSettings[] };
  times: CreationTimes;
  secrets?: ImportSecrets;
  trustUnverified?: boolean;
}

const MAX_EXTERNAL_ID_CHARACTERS = 255;

const NOT_JSON = new Refusal("It is not JSON.");
const NO_LANGUAGE = new Refusal(`Write ${LANGUAGES.join(" or ")}, or leave it empty.`);
const TWO_IDS = new Refusal(
  "It is no UUID, and the row has another externalId. Skip one of the two with --ignore-column.",
);
const ROUNDED_ID = new Refusal("A spreadsheet has shortened it. Format that column as text, and save again.");

/** The user, or one text with every fault of the row. `mayLackEmail` is for a system that has such users. */
export function parseUser(
  row: Row,
  context: ValueContext,
  mayLackEmail = false,
): ParsedUser | { absence: Absence } | string {
  const accessFaults: string[] = [];
  const access = parseAccess(row, accessFaults);
  if (access.deleted) return { absence: "deleted" };
  const email = fromText(orNull(row.cells.email), parseEmail);
  if (email === null && mayLackEmail) return { absence: "withoutEmail" };

  // Whoever typed the email address may not own it, so nothing that they set up may open the account.
  const mayBeSquatter = access.unconfirmed && !context.trustUnverified;
  const waysIn: Row = mayBeSquatter ? { cells: {}, signs: [] } : row;
  const { cells } = row;
  const { settings, times, secrets } = context;
  const values: { [Name in keyof Values]: Parsed<Values[Name]> } = {
    email: email ?? REQUIRED,
    ...parseNameCells(cells, email),
    familyNameKana: fromText(cells.familyNameKana, parseKana),
    firstNameKana: fromText(cells.firstNameKana, parseKana),
    ...parseIds(cells),
    roles: parseRoleList(cells.roles),
    createdAt: fromText<string | Readings | null>(spelledOut(cells.createdAt), (text) => times.parse(text)),
    passwordHash: fromText(orNull(waysIn.cells.passwordHash), (text) =>
      parsePasswordHash(text, settings, secrets),
    ),
    profileJson: fromText(cells.profileJson, parseProfileJson),
    noticeLanguage: fromText(
      cells.noticeLanguage,
      (text) => LANGUAGES.find((tag) => tag === text) ?? NO_LANGUAGE,
    ),
  };
  const identities = parseIdentities(waysIn, settings.PROVIDERS ?? []);

  const faults: string[] = [];
  for (const [column, value] of Object.entries(values)) {
    if (value instanceof Fault) faults.push(`${column}: ${value.text.en}`);
    if (value instanceof Refusal) faults.push(`${column}: ${value.reason}`);
  }
  if (identities instanceof Refusal) faults.push(`identitiesJson: ${identities.reason}`);
  if (faults.push(...accessFaults) > 0) return faults.join(" ");
  return Object.assign(
    values as Values,
    identities as Identities,
    parseSecondFactor(waysIn, mayBeSquatter ? {} : access),
    {
      disabled: access.disabled ?? false,
      unconfirmed: access.unconfirmed ?? false,
    },
  );
}

/** Some tools write `null` in lower case. That can be a name, but no email address or hash. */
function orNull(cell: unknown): unknown {
  return isEmpty(cell) ? null : cell;
}

function parseIds(cells: Cells): Record<"id" | "externalId", Parsed<string | null>> {
  const given = fromText(spelledOut(cells.id), parseAnyId);
  const externalId = fromText(spelledOut(cells.externalId), parseAnyId);
  if (typeof given !== "string") return { id: given, externalId };
  const id = parseId(given);
  if (id) return { id, externalId };
  return externalId === null || externalId === given
    ? { id: null, externalId: given }
    : { id: TWO_IDS, externalId };
}

function parseAnyId(text: string): Parsed<string | null> {
  return /^\d([.,]\d+)?e\+\d+$/i.test(text)
    ? ROUNDED_ID
    : parseLine(text, MAX_EXTERNAL_ID_CHARACTERS) || null;
}

function parseProfileJson(text: string): Parsed<string | null> {
  try {
    const json = parseProfile(JSON.parse(text));
    return json instanceof Fault ? json : toStoredProfile(json);
  } catch {
    return NOT_JSON;
  }
}

/** Not split at a space alone: "not admin" or "Shop Admin" must not make an admin. */
function parseRoleList(cell: unknown): Parsed<string[]> {
  if (Array.isArray(cell))
    return cell.every((role) => typeof role === "string") ? parseRoles(cell) : NOT_TEXT;
  const split = (text: string): string[] =>
    text
      .normalize("NFKC")
      // A JSON or PostgreSQL array, as a database dump has it.
      .replace(/^[[{]|[\]}]$|"/g, "")
      .split(/[,;|、]/)
      .filter((role) => role.trim() !== "");
  return fromText(cell, (text) => parseRoles(split(text))) ?? [];
}
