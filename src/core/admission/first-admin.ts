import { sql } from "kysely";
import { ADMIN } from "../../base/input/roles.js";
import type { Database } from "../../platform/storage/database/tables.js";
import { insertEvent } from "../audit/audit-log.js";

/** For a user in `ADMIN_EMAILS`, in the transaction that creates them and that found no other admin. */
export async function appointFirstAdmin(userId: string, transaction: Database): Promise<void> {
  // `onUserCreated` may have given roles of its own.
  const { roles } = await transaction
    .updateTable("users")
    .set({ roles: sql`array_remove(roles, ${ADMIN}) || ${ADMIN}::text` })
    .where("id", "=", userId)
    .returning("roles")
    .executeTakeFirstOrThrow();
  await insertEvent(transaction, { type: "ROLES_CHANGED", userId, actorId: null, detail: roles.join() });
}
