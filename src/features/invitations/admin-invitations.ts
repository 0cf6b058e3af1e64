import { NotFoundError } from "../../base/errors/api-errors.js";
import { acceptFields } from "../../base/input/fault.js";
import { parseCursor, parseId } from "../../base/input/id.js";
import { parsePageSize } from "../../base/input/page-size.js";
import { type Page, type PageRequest, toPage } from "../../base/page.js";
import type { Settings } from "../../base/settings/settings.js";
import type { User, Users } from "../../core/accounts/users.js";
import type { Limiter } from "../../core/limits/limiter.js";
import type { Limits } from "../../core/limits/limits.js";
import type { Actor } from "../../core/service-keys/actor.js";
import type { ServiceKeys } from "../../core/service-keys/service-keys.js";
import { type Mailer, readerOf } from "../../platform/mail/mailer.js";
import type { Database } from "../../platform/storage/database/tables.js";
import { type Invitation, Invitations } from "./invitations.js";

interface Parts {
  settings: Settings;
  database: Database;
  users: Users;
  serviceKeys: ServiceKeys;
  mailer: Mailer;
  limits: Limits;
  limiter: Limiter;
}

type NamedInvitation = Invitation & { invitedBy?: User; serviceKeyName?: string };

/** Invitations as admins and service keys handle them through the API. */
export class AdminInvitations {
  private readonly invitations: Invitations;

  constructor(private readonly parts: Parts) {
    this.invitations = new Invitations(parts.database, parts.settings);
  }

  async invite(admin: Actor, typedEmail: string, typedRoles: readonly string[]): Promise<void> {
    const { mailer, limits, limiter } = this.parts;
    const invitee = this.invitations.parse(typedEmail, typedRoles);
    await limiter.spend(limits.onInvitation(invitee.email), () =>
      this.invitations.invite(invitee, mailer, readerOf(admin.caller), admin),
    );
  }

  async list(request: PageRequest): Promise<Page<NamedInvitation>> {
    const { first, after } = acceptFields({
      first: parsePageSize(request.first),
      after: parseCursor(request.after),
    });
    const found = await this.invitations.list(first + 1, after);
    const keys = await this.parts.serviceKeys.namesOf(found.map(({ inviterId }) => inviterId));
    const withInviter = async (invitation: Invitation): Promise<NamedInvitation> => ({
      ...invitation,
      invitedBy: invitation.inviterId ? await this.parts.users.findById(invitation.inviterId) : undefined,
      serviceKeyName: keys.get(invitation.inviterId),
    });
    return toPage(await Promise.all(found.map(withInviter)), request);
  }

  async withdraw(admin: Actor, typedId: string): Promise<void> {
    const id = parseId(typedId);
    if (!id || !(await this.invitations.withdraw("id", id, admin))) {
      throw new NotFoundError({ en: "invitation", ja: "招待" });
    }
  }
}
