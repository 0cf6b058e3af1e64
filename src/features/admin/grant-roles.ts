import { Fault } from "../../base/input/fault.js";
import { parseRoles } from "../../base/input/roles.js";
import { lockAccount } from "../../core/accounts/account-changes.js";
import { insertEvent } from "../../core/audit/audit-log.js";
import type { Database } from "../../platform/storage/database/tables.js";
import type { Webhooks } from "../../platform/webhooks/webhooks.js";

/** For the operator, who needs no account. Returns all the roles that the user then has. */
export function grantRoles(
  database: Database,
  email: string,
  added: readonly string[],
  webhooks?: Webhooks,
): Promise<string[]> {
  return database.transaction().execute(async (transaction) => {
    const account = await lockAccount(transaction, "email", email);
    if (!account) throw new Error(`No user has the address ${email}. They must sign up first.`);
    if (account.disabled)
      throw new Error(`${email} is disabled. Grant the role to another user, who can enable them.`);
    const roles = parseRoles([...account.roles, ...added]);
    if (roles instanceof Fault) throw new Error(roles.text.en);
    if (roles.join() === account.roles.join()) return roles;
    await transaction.updateTable("users").set({ roles }).where("id", "=", account.id).execute();
    await insertEvent(transaction, {
      type: "ROLES_CHANGED",
      userId: account.id,
      actorId: null,
      detail: roles.join(),
    });
    await webhooks?.add("user.updated", account, transaction);
    return roles;
  });
}
