import { type CompiledQuery, type Selectable, sql } from "kysely";
import { type Database, PREPARED, type UsersTable } from "../../platform/storage/database/tables.js";
import type { User } from "./user.js";

/** A user with what proves who they are. It never leaves the server. */
export type StoredUser = User & Pick<Selectable<UsersTable>, (typeof PRIVATE_COLUMNS)[number]>;

export const USER_COLUMNS = [
  "id",
  "email",
  "familyName",
  "firstName",
  "familyNameKana",
  "firstNameKana",
  "roles",
  "createdAt",
  "disabled",
  sql<boolean>`password_hash is not null`.as("hasPassword"),
  sql<boolean>`totp_seed is not null`.as("totpEnabled"),
  sql<number>`cardinality(recovery_hashes)`.as("recoveryCodesLeft"),
] as const;

const PRIVATE_COLUMNS = [
  "passwordHash",
  "credentialsVersion",
  "passwordChanges",
  "sessionsFromMs",
  "sparedJti",
  "language",
  "kagibanLanguageTag",
  "kagibanUnproved",
  "totpSeed",
  "totpStep",
  "recoverySalt",
  "recoveryHashes",
] as const;

export const STORED_COLUMNS = [...USER_COLUMNS, ...PRIVATE_COLUMNS] as const;

/** Goes up with each reset, first proof and change of the email address, and not with `changePassword`. */
export function mailboxVersionOf({ credentialsVersion, passwordChanges }: StoredUser): number {
  return credentialsVersion - passwordChanges;
}

/** Ends the account's open challenges, except a reset: an intruder must not be able to hinder that. */
export function nextCredentialsVersion(
  account: StoredUser,
): Pick<StoredUser, "credentialsVersion" | "passwordChanges"> {
  return { credentialsVersion: account.credentialsVersion + 1, passwordChanges: account.passwordChanges + 1 };
}

const storedQueries = new Map<string, CompiledQuery<StoredUser>>();

/** Every sign-in runs this twice, and building the query takes longer than running it. */
export async function readStored(
  database: Database,
  column: "id" | "email",
  value: string,
  lock: "" | "for no key update" = "",
): Promise<StoredUser | undefined> {
  const query =
    storedQueries.get(column + lock) ??
    database
      .selectFrom("users")
      .select(STORED_COLUMNS)
      .where(column, "=", value)
      .modifyEnd(sql.raw(`${lock} ${PREPARED}`))
      .compile();
  storedQueries.set(column + lock, query);
  return (await database.executeQuery<StoredUser>({ ...query, parameters: [value] })).rows[0];
}
