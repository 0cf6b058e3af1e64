import { NotFoundError } from "../../base/errors/api-errors.js";
import { acceptFields } from "../../base/input/fault.js";
import { parseCursor, parseId } from "../../base/input/id.js";
import { parsePageSize } from "../../base/input/page-size.js";
import { type Page, type PageRequest, toPage } from "../../base/page.js";
import type { Settings } from "../../base/settings/settings.js";
import type { User, Users } from "../../core/accounts/users.js";
import type { Limiter } from "../../core/limits/limiter.js";
import type { Limits } from "../../core/limits/limits.js";
import type { Viewer } from "../../core/sessions/viewer.js";
import { type Mailer, readerOf } from "../../platform/mail/mailer.js";
import type { Database } from "../../platform/storage/database/tables.js";
import { type Invitation, Invitations } from "./invitations.js";

interface Parts {
  settings: Settings;
  database: Database;
  users: Users;
  mailer: Mailer;
  limits: Limits;
  limiter: Limiter;
}

/** Invitations as admins handle them through the API. */
export class AdminInvitations {
  private readonly invitations: Invitations;

  constructor(private readonly parts: Parts) {
    this.invitations = new Invitations(parts.database, parts.settings);
  }

  async invite(admin: Viewer, typedEmail: string, typedRoles: readonly string[]): Promise<void> {
    const { mailer, limits, limiter } = this.parts;
    const invitee = this.invitations.parse(typedEmail, typedRoles);
    await limiter.spend(limits.onInvitation(invitee.email), () =>
      this.invitations.invite(invitee, mailer, readerOf(admin.caller), admin),
    );
  }

  async list(request: PageRequest): Promise<Page<Invitation & { invitedBy?: User }>> {
    const { first, after } = acceptFields({
      first: parsePageSize(request.first),
      after: parseCursor(request.after),
    });
    const withInviter = async (invitation: Invitation): Promise<Invitation & { invitedBy?: User }> => ({
      ...invitation,
      invitedBy: invitation.inviterId ? await this.parts.users.findById(invitation.inviterId) : undefined,
    });
    const found = await this.invitations.list(first + 1, after);
    return toPage(await Promise.all(found.map(withInviter)), request);
  }

  async withdraw(admin: Viewer, typedId: string): Promise<void> {
    const id = parseId(typedId);
    if (!id || !(await this.invitations.withdraw("id", id, admin))) {
      throw new NotFoundError({ en: "invitation", ja: "招待" });
    }
  }
}
