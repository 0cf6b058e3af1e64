import { sql } from "kysely";
import { type Database, inTransaction } from "../../platform/storage/database/tables.js";
import { guardCell } from "./cell-guard.js";
import { COLUMNS, type Column } from "./columns.js";
import { inBatches } from "./in-batches.js";

export interface ExportOptions {
  format: "csv" | "jsonl";
  withHashes?: boolean;
}

export interface ExportResult {
  exported: number;
  withTotp: number;
  withPasskeys: number;
  withIdentities: number;
}

type FileUser = Record<Column, unknown>;
type ExportedUser = FileUser & { hasTotp: boolean; hasPasskey: boolean; hasIdentity: boolean };

/** Without it, Excel reads UTF-8 in the code page of its system. */
const BYTE_ORDER_MARK = "\ufeff";

const ALL_USERS = sql<ExportedUser>`
  select email, family_name, first_name, family_name_kana, first_name_kana, id, roles, disabled, password_hash,
    kagiban_profile as profile_json,
    to_char(created_at at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"') as created_at,
    totp_seed is not null as has_totp,
    exists (select from passkeys where user_id = users.id) as has_passkey,
    exists (select from kagiban_identities where user_id = users.id) as has_identity
  from users order by id`;

/** Every user as of one moment, in the order of their ids. */
export function exportUsers(
  database: Database,
  { format, withHashes }: ExportOptions,
  write: (text: string) => Promise<void>,
): Promise<ExportResult> {
  const toLine = format === "csv" ? toCsvLine : toJsonLine;
  return inTransaction(database, async (transaction) => {
    const columns = COLUMNS.filter((column) => withHashes || column !== "passwordHash");
    // An app without profiles keeps the columns that release 0.1.0 wrote.
    if (!(await hasProfiles(transaction))) columns.splice(columns.indexOf("profileJson"), 1);
    const result: ExportResult = { exported: 0, withTotp: 0, withPasskeys: 0, withIdentities: 0 };
    if (format === "csv") await write(`${BYTE_ORDER_MARK}${columns.join(",")}\r\n`);
    for await (const users of inBatches(transaction, ALL_USERS)) {
      await write(users.map((user) => toLine(user, columns)).join(""));
      result.exported += users.length;
      result.withTotp += users.filter((user) => user.hasTotp).length;
      result.withPasskeys += users.filter((user) => user.hasPasskey).length;
      result.withIdentities += users.filter((user) => user.hasIdentity).length;
    }
    return result;
  });
}

async function hasProfiles(database: Database): Promise<boolean> {
  const query = database.selectFrom("users").select("id").where("kagibanProfile", "is not", null).limit(1);
  return (await query.executeTakeFirst()) !== undefined;
}

function toCsvLine(user: FileUser, columns: Column[]): string {
  const cells = columns.map((column) => guardCell(String(user[column] ?? "")));
  return `${cells.map((cell) => (/[",;]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell)).join(",")}\r\n`;
}

function toJsonLine(user: FileUser, columns: Column[]): string {
  return `${JSON.stringify(user, columns)}\n`;
}
