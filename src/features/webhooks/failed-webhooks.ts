import { NotFoundError } from "../../base/errors/api-errors.js";
import { acceptFields } from "../../base/input/fault.js";
import { parseCursor, parseId } from "../../base/input/id.js";
import { parsePageSize } from "../../base/input/page-size.js";
import { type Page, type PageRequest, toPage } from "../../base/page.js";
import type { User, Users } from "../../core/accounts/users.js";
import type { AuditLog } from "../../core/audit/audit-log.js";
import type { Actor } from "../../core/service-keys/actor.js";
import { requireUnrevoked } from "../../core/service-keys/bounds.js";
import type { Database } from "../../platform/storage/database/tables.js";
import { type FailedDelivery, listFailed, makeDue } from "../../platform/webhooks/backlog.js";
import type { Webhooks } from "../../platform/webhooks/webhooks.js";

interface Parts {
  database: Database;
  users: Users;
  audit: AuditLog;
  webhooks: Webhooks;
}

/** The deliveries that have not arrived, as admins handle them. Those to a URL that is gone are left out. */
export class FailedWebhooks {
  constructor(private readonly parts: Parts) {}

  receiverNames(): string[] {
    return this.parts.webhooks.receivers.map(({ name }) => name);
  }

  async list(request: PageRequest): Promise<Page<FailedDelivery & { user?: User }>> {
    const { database, users, webhooks } = this.parts;
    const { first, after } = acceptFields({
      first: parsePageSize(request.first),
      after: parseCursor(request.after),
    });
    const found = await listFailed(database, webhooks.receivers, first + 1, after);
    const withUsers = found.map(async (each) => ({ ...each, user: await users.findById(each.userId) }));
    return toPage(await Promise.all(withUsers), request);
  }

  async resend(admin: Actor, typedId: string): Promise<void> {
    const { database, audit, webhooks } = this.parts;
    const id = parseId(typedId);
    await database.transaction().execute(async (transaction) => {
      const type = id && (await makeDue(transaction, webhooks.receivers, id));
      if (!type) throw new NotFoundError({ en: "failed webhook", ja: "送信に失敗した Webhook" });
      await requireUnrevoked(admin, transaction);
      const { id: actorId, caller } = admin;
      const detail = `${type} ${id}`;
      await audit.record({ type: "WEBHOOK_RESENT", userId: null, actorId, caller, detail }, transaction);
    });
    webhooks.emit("committed");
  }
}
