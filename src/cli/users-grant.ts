import type { Command } from "commander";
import { parseEmail } from "../base/input/email.js";
import { Fault } from "../base/input/fault.js";
import { parseRoles } from "../base/input/roles.js";
import { withDatabase } from "./with-database.js";

export function addUsersGrant(users: Command): void {
  users
    .command("grant")
    .description("add roles to a user; this is how the first admin is made")
    .argument("<email>", "the user's address")
    .argument("<roles...>", "the roles to add to those that they have")
    .addHelpText("after", "\nExample:\n  kagiban users grant taro@example.com admin")
    .action(async (typedEmail: string, typedRoles: string[], _options: object, command: Command) => {
      const [email, roles] = [parseEmail(typedEmail), parseRoles(typedRoles)];
      if (email instanceof Fault) command.error(`error: <email>: ${email.text.en}`);
      if (roles instanceof Fault) command.error(`error: <roles>: ${roles.text.en}`);
      const { grantRoles } = await import("../features/admin/grant-roles.js");
      const { openWebhooks } = await import("./open-webhooks.js");
      const held = await withDatabase(async (database, settings) =>
        grantRoles(database, email, roles, await openWebhooks(database, settings)),
      );
      console.log(`${email} has the roles: ${held.join(", ")}`);
    });
}
