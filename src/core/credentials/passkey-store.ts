import type { Database } from "../../platform/storage/database/tables.js";
import type { Change } from "../accounts/account-changes.js";

/** A passkey as its owner sees it. */
export interface Passkey {
  id: string;
  name: string;
  createdAt: Date;
  lastUsedAt: Date | null;
}

export const PASSKEY_COLUMNS = ["id", "name", "createdAt", "lastUsedAt"] as const;

/** Oldest first. */
export function listPasskeys(
  database: Database,
  userId: string,
): Promise<(Passkey & { credentialId: string; transports: string[] })[]> {
  return database
    .selectFrom("passkeys")
    .select([...PASSKEY_COLUMNS, "credentialId", "transports"])
    .where("userId", "=", userId)
    .orderBy("id")
    .execute();
}

/** Returns whether there were any. */
export async function removeAllPasskeys({ account, transaction }: Change): Promise<boolean> {
  const removed = transaction.deleteFrom("passkeys").where("userId", "=", account.id).returning("id");
  return (await removed.execute()).length > 0;
}
