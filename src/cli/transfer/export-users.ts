import { type RawBuilder, sql } from "kysely";
import type { Settings } from "../../base/settings/settings.js";
import { type Database, inTransaction } from "../../platform/storage/database/tables.js";
import { guardCell } from "./cell-guard.js";
import { isExportable } from "./hashes/hash-kind.js";
import { inBatches } from "./in-batches.js";

export interface ExportOptions {
  format: "csv" | "jsonl";
  withHashes?: boolean;
  secondFactorFor?: Settings["SECOND_FACTOR_FOR"];
}

/** Each is a number of users. */
export interface ExportResult {
  exported: number;
  withSecondFactor: number;
  withPasskeys: number;
  withIdentities: number;
  withBoundHash: number;
  unproved: number;
}

interface ExportedUser extends Record<string, unknown> {
  passwordHash: string | null;
  identitiesJson: string | null;
  emailVerified: boolean;
  hasSecondFactor: boolean;
  hasPasskey: boolean;
}

interface Column {
  name: string;
  /** Written only with `--with-hashes`. */
  isPrivate?: boolean;
  /** Written only if this finds a row, so that an app with no use for it keeps the columns of release 0.1.0. */
  ifAny?: RawBuilder<unknown>;
}

/** Without it, Excel reads UTF-8 in the code page of its system. */
const BYTE_ORDER_MARK = "\ufeff";

const HAS_PASSKEY = sql`exists (select from passkeys where user_id = users.id)`;

function columnsOf(hasSecondFactor: RawBuilder<unknown>): Column[] {
  const names = "email familyName firstName familyNameKana firstNameKana id roles disabled createdAt";
  return [
    ...names.split(" ").map((name) => ({ name })),
    { name: "passwordHash", isPrivate: true },
    { name: "profileJson", ifAny: sql`users where kagiban_profile is not null` },
    { name: "externalId", ifAny: sql`kagiban_external_ids` },
    // Without these two, an import would let in a squatter, or a user with one factor too few.
    { name: "emailVerified", ifAny: sql`users where kagiban_unproved` },
    { name: "hasSecondFactor", ifAny: sql`users where ${hasSecondFactor}` },
    { name: "identitiesJson", isPrivate: true, ifAny: sql`kagiban_identities` },
    { name: "noticeLanguage", isPrivate: true, ifAny: sql`users where language is not null` },
  ];
}

function allUsers(hasSecondFactor: RawBuilder<unknown>): RawBuilder<ExportedUser> {
  return sql`
    select email, family_name, first_name, family_name_kana, first_name_kana, id, roles, disabled, password_hash,
      to_char(created_at at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"') as created_at,
      kagiban_profile as profile_json, external_id, language as notice_language,
      kagiban_unproved is not true as email_verified,
      ${hasSecondFactor} as has_second_factor, ${HAS_PASSKEY} as has_passkey,
      (
        select jsonb_agg(jsonb_build_object(
          'provider', provider, 'issuer', issuer, 'subject', subject, 'email', own.email, 'isVouched', is_vouched
        ) order by own.id)::text
        from kagiban_identities as own where own.user_id = users.id
      ) as identities_json
    from users left join kagiban_external_ids on user_id = id
    order by id`;
}

/** A passkey is a second factor only for those whom `SECOND_FACTOR_FOR` covers. */
function secondFactorTest({ secondFactorFor: covered = [] }: ExportOptions): RawBuilder<unknown> {
  const isCovered = covered === "everyone" ? sql`true` : sql`roles && ${covered}::text[]`;
  return sql`(totp_seed is not null or (${isCovered} and ${HAS_PASSKEY}))`;
}

/** Every user as of one moment, in the order of their ids. */
export function exportUsers(
  database: Database,
  options: ExportOptions,
  write: (text: string) => Promise<void>,
): Promise<ExportResult> {
  const toLine = options.format === "csv" ? toCsvLine : toJsonLine;
  const hasSecondFactor = secondFactorTest(options);
  const wanted = columnsOf(hasSecondFactor).filter(({ isPrivate }) => options.withHashes || !isPrivate);
  return inTransaction(database, async (transaction) => {
    // The columns must be chosen as of the same moment.
    if (!database.isTransaction)
      await sql`set transaction isolation level repeatable read`.execute(transaction);
    const columns = await namesInUse(transaction, wanted);
    const result: ExportResult = {
      exported: 0,
      withSecondFactor: 0,
      withPasskeys: 0,
      withIdentities: 0,
      withBoundHash: 0,
      unproved: 0,
    };
    if (options.format === "csv") await write(`${BYTE_ORDER_MARK}${columns.join(",")}\r\n`);
    for await (const users of inBatches(transaction, allUsers(hasSecondFactor))) {
      for (const user of users) {
        const hasBoundHash =
          options.withHashes && user.passwordHash !== null && !isExportable(user.passwordHash);
        if (hasBoundHash) user.passwordHash = null;
        result.exported++;
        result.withSecondFactor += Number(user.hasSecondFactor);
        result.withPasskeys += Number(user.hasPasskey);
        result.withIdentities += Number(user.identitiesJson !== null);
        result.withBoundHash += hasBoundHash ? 1 : 0;
        result.unproved += Number(!user.emailVerified);
      }
      await write(users.map((user) => toLine(user, columns)).join(""));
    }
    return result;
  });
}

async function namesInUse(transaction: Database, columns: Column[]): Promise<string[]> {
  const names: string[] = [];
  for (const { name, ifAny } of columns) {
    const found = ifAny && (await sql`select 1 from ${ifAny} limit 1`.execute(transaction));
    if (!found || found.rows.length > 0) names.push(name);
  }
  return names;
}

function toCsvLine(user: ExportedUser, columns: string[]): string {
  const cells = columns.map((column) => guardCell(String(user[column] ?? "")));
  return `${cells.map((cell) => (/[",;]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell)).join(",")}\r\n`;
}

function toJsonLine(user: ExportedUser, columns: string[]): string {
  return `${JSON.stringify(user, columns)}\n`;
}
