// What the operator does to service keys. There is no field for it, so neither a key nor a stolen session makes one.

import type { Selectable } from "kysely";
import { insertEvent } from "../../core/audit/audit-log.js";
import { hashOfKey, newKeyText } from "../../core/service-keys/key-text.js";
import type { Database, ServiceKeysTable } from "../../platform/storage/database/tables.js";
import { timeOrderedId } from "../../platform/storage/database/time-ordered-id.js";

const BY_THE_OPERATOR = { userId: null, actorId: null };

/** Returns the key, which is stored nowhere. */
export function createKey(database: Database, name: string, isReadOnly: boolean): Promise<string> {
  const [text, nowMs] = [newKeyText(), Date.now()];
  const keyHash = hashOfKey(text) as string;
  return database.transaction().execute(async (transaction) => {
    const created = await transaction
      .insertInto("kagibanServiceKeys")
      .values({ id: timeOrderedId(nowMs), name, keyHash, isReadOnly, createdAt: new Date(nowMs) })
      .onConflict((conflict) => conflict.doNothing())
      .returning("id")
      .executeTakeFirst();
    if (!created)
      throw new Error(
        `There is a service key named ${name} already. Choose another name, or revoke it first.`,
      );
    await insertEvent(transaction, { ...BY_THE_OPERATOR, type: "SERVICE_KEY_CREATED", detail: name });
    return text;
  });
}

/** Oldest first, with the revoked ones. */
export function listKeys(database: Database): Promise<Selectable<ServiceKeysTable>[]> {
  return database.selectFrom("kagibanServiceKeys").selectAll().orderBy("id").execute();
}

/** Undefined if there never was such a key. A key that is revoked already stays as it is. */
export function revokeKey(
  database: Database,
  column: "id" | "name" | "keyHash",
  value: string,
): Promise<{ name: string; wasLive: boolean } | undefined> {
  return database.transaction().execute(async (transaction) => {
    const revoked = await transaction
      .updateTable("kagibanServiceKeys")
      .set({ revokedAt: new Date(Date.now()) })
      .where(column, "=", value)
      .where("revokedAt", "is", null)
      .returning("name")
      .executeTakeFirst();
    if (revoked) {
      await insertEvent(transaction, {
        ...BY_THE_OPERATOR,
        type: "SERVICE_KEY_REVOKED",
        detail: revoked.name,
      });
      return { name: revoked.name, wasLive: true };
    }
    const query = transaction.selectFrom("kagibanServiceKeys").select("name").where(column, "=", value);
    const earlier = await query.executeTakeFirst();
    return earlier && { name: earlier.name, wasLive: false };
  });
}
