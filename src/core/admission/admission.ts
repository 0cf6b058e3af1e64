import { NIL } from "uuid";
import type { Caller } from "../../base/caller.js";
import { CodeExpiredError, ForbiddenError } from "../../base/errors/api-errors.js";
import { Fault } from "../../base/input/fault.js";
import { readProfile } from "../../base/input/profile.js";
import type { Settings } from "../../base/settings/settings.js";
import type { Database } from "../../platform/storage/database/tables.js";
import { hasAnotherAdmin } from "../accounts/last-admin.js";
import { readStored } from "../accounts/stored-user.js";
import type { NewUser, User, Users, UserWithProfile } from "../accounts/users.js";
import type { AuditLog } from "../audit/audit-log.js";
import type { Identities, Identity } from "../identities/identities.js";
import type { Actor } from "../service-keys/actor.js";
import {
  requireMayActOn,
  requireMayAdmit,
  requireMayGrant,
  requireUnrevoked,
} from "../service-keys/bounds.js";
import { appointFirstAdmin } from "./first-admin.js";
import { isOpen } from "./open-invitations.js";
import { parseNewEmail } from "./signup-domains.js";

interface Parts {
  settings: Settings;
  database: Database;
  users: Users;
  identities: Identities;
  audit: AuditLog;
  onUserCreated?(user: UserWithProfile, transaction: Database): unknown;
}

export interface Newcomer {
  user: NewUser;
  identity?: Identity;
  /** What showed that the email address is theirs. Roles are never given on a provider's word. */
  provedBy: "mailed code" | "provider";
}

/** The rules let nobody in who has this email address. */
export class NotAdmittedError extends ForbiddenError {
  constructor() {
    super({
      en: "This email address may not sign up. Its invitation may have expired, or been withdrawn.",
      ja: "このメールアドレスでは登録できません。招待の期限が切れたか、取り消された可能性があります。",
    });
  }
}

/** Who may get an account, and the one place where the API makes one. */
export class Admission {
  constructor(private readonly parts: Parts) {}

  /** For the mail that is sent. It takes the same steps whether or not there is an invitation. */
  async wouldAdmit(email: string): Promise<boolean> {
    const { settings, database } = this.parts;
    if (settings.SIGNUP === "open") return true;
    const invitation = await database
      .selectFrom("kagibanInvitations")
      .select("id")
      .where("email", "=", email)
      .where(isOpen)
      .executeTakeFirst();
    return this.isOpenTo(invitation) || this.wouldBeFirstAdmin(email, NIL, database);
  }

  /** Can be repeated with the same id. Undefined when the email address belongs to another user. */
  create({ user, identity, provedBy }: Newcomer, caller: Caller): Promise<User | undefined> {
    const { settings, users, identities, audit, onUserCreated } = this.parts;
    const { id, email } = user;
    return users.create(user, async (created, transaction) => {
      const invitation = await takeInvitation(email, transaction);
      const roles = invitation?.roles ?? [];
      const isFirstAdmin = await this.wouldBeFirstAdmin(email, id, transaction);
      if (parseNewEmail(email, settings) instanceof Fault) throw new NotAdmittedError();
      if (!isFirstAdmin && !this.isOpenTo(invitation)) throw new NotAdmittedError();
      if (provedBy === "provider" && (isFirstAdmin || roles.length > 0)) throw new NotAdmittedError();
      if (identity && !(await identities.insert(id, identity, transaction))) throw new CodeExpiredError();
      if (roles.length > 0)
        await transaction.updateTable("users").set({ roles }).where("id", "=", id).execute();

      await onUserCreated?.({ ...created, roles, profile: readProfile(user.kagibanProfile) }, transaction);
      // After the hook, so that this fails if the hook has swallowed an error that doomed the transaction.
      const event = { userId: id, actorId: id, caller };
      await audit.record({ ...event, type: "SIGNED_UP" }, transaction);
      if (identity)
        await audit.record({ ...event, type: "IDENTITY_LINKED", detail: identity.provider }, transaction);
      if (invitation) await audit.adoptInvitationEvents(id, email, transaction);
      if (isFirstAdmin) await appointFirstAdmin(id, transaction);
    });
  }

  /** For `createUser`. It uses an open invitation up, without its roles. Undefined when the email address is taken. */
  async provision(
    user: Omit<NewUser, "passwordHash">,
    roles: string[],
    actor: Actor,
  ): Promise<User | undefined> {
    const { settings, users, audit, onUserCreated } = this.parts;
    const { id, email } = user;
    requireMayAdmit(actor, { email, roles }, settings);
    let afterHook: User | undefined;
    await users.create(
      { ...user, roles, passwordHash: null, kagibanUnproved: true },
      async (created, transaction) => {
        const invitation = await takeInvitation(email, transaction);
        await requireUnrevoked(actor, transaction);
        if (invitation) requireMayActOn(actor, invitation);
        await onUserCreated?.({ ...created, profile: readProfile(user.kagibanProfile) }, transaction);
        // The hook may give roles by what the caller has chosen, such as the email address.
        afterHook = (await readStored(transaction, "id", id)) ?? created;
        requireMayGrant(actor, afterHook.roles);

        const event = { userId: id, actorId: actor.id, caller: actor.caller };
        await audit.record({ ...event, type: "SIGNED_UP" }, transaction);
        if (roles.length > 0)
          await audit.record({ ...event, type: "ROLES_CHANGED", detail: roles.join() }, transaction);
        if (invitation) await audit.adoptInvitationEvents(id, email, transaction);
      },
    );
    return afterHook;
  }

  private isOpenTo(invitation: object | undefined): boolean {
    const { SIGNUP } = this.parts.settings;
    return SIGNUP === "open" || (SIGNUP === "invited" && invitation !== undefined);
  }

  private async wouldBeFirstAdmin(email: string, userId: string, database: Database): Promise<boolean> {
    return this.parts.settings.ADMIN_EMAILS.includes(email) && !(await hasAnotherAdmin(userId, database));
  }
}

/** Deleting it settles a race with its withdrawal: one of the two finds the row. */
function takeInvitation(email: string, transaction: Database): Promise<{ roles: string[] } | undefined> {
  return transaction
    .deleteFrom("kagibanInvitations")
    .where("email", "=", email)
    .where(isOpen)
    .returning("roles")
    .executeTakeFirst();
}
