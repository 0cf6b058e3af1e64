import { type Expression, type ExpressionBuilder, type SqlBool, sql } from "kysely";
import type { Tables } from "../../platform/storage/database/tables.js";

/**
 * The condition for an invitation to count. It must not have expired, and an admin who made it must still be an
 * enabled admin: otherwise someone who is about to lose that role could invite themselves back. Likewise a
 * service key that made it must not be revoked, so that revoking a leaked key leaves none of its invitations.
 */
export function isOpen(where: ExpressionBuilder<Tables, "kagibanInvitations">): Expression<SqlBool> {
  return where("expiresAt", ">", new Date(Date.now())).and(
    sql<boolean>`(inviter_id is null or exists (
      select from users where users.id = inviter_id and users.roles @> '{admin}' and not users.disabled
    ) or exists (
      select from kagiban_service_keys as keys where keys.id = inviter_id and keys.revoked_at is null
    ))`,
  );
}
