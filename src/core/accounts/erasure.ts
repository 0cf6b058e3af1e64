import { forgetGivenUp } from "../../platform/webhooks/retention.js";
import type { AuditLog } from "../audit/audit-log.js";
import type { KnownNetworks } from "../limits/known-networks.js";
import type { Actor } from "../service-keys/actor.js";
import type { Sessions } from "../sessions/sessions.js";
import type { Change } from "./account-changes.js";
import { requireAnotherAdmin } from "./last-admin.js";

interface Parts {
  sessions: Sessions;
  networks: KnownNetworks;
  audit: AuditLog;
}

/** Deletes an account, for its owner or for an admin. */
export class Erasure {
  constructor(private readonly parts: Parts) {}

  /** All that stays is one event with the bare id, and the webhooks that have yet to arrive. */
  async erase(change: Change, actor: Actor): Promise<void> {
    const { sessions, networks, audit } = this.parts;
    const { account, transaction } = change;
    await requireAnotherAdmin(account, transaction);
    await transaction.deleteFrom("users").where("id", "=", account.id).execute();
    await audit.forget(account, transaction);
    await forgetGivenUp(transaction, account.id);
    const caller = actor.id === account.id ? undefined : actor.caller;
    await audit.record(
      { type: "ACCOUNT_DELETED", userId: account.id, actorId: actor.id, caller },
      transaction,
    );
    await sessions.endAll(account.id);
    await networks.forget(account.email);
    change.announce("user.deleted");
    change.notify("accountDeleted");
  }
}
