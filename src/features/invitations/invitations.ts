import type { Selectable } from "kysely";
import { BadInputError, ForbiddenError } from "../../base/errors/api-errors.js";
import { acceptFields, Fault } from "../../base/input/fault.js";
import { parseRoles } from "../../base/input/roles.js";
import type { Settings } from "../../base/settings/settings.js";
import { publicUrlOf } from "../../base/urls.js";
import { readStored } from "../../core/accounts/stored-user.js";
import { isOpen } from "../../core/admission/open-invitations.js";
import { parseNewEmail } from "../../core/admission/signup-domains.js";
import { insertEvent } from "../../core/audit/audit-log.js";
import type { Actor } from "../../core/service-keys/actor.js";
import { requireMayActOn, requireMayAdmit, requireUnrevoked } from "../../core/service-keys/bounds.js";
import type { Mailer, Reader } from "../../platform/mail/mailer.js";
import type { Database, InvitationsTable } from "../../platform/storage/database/tables.js";
import { timeOrderedId } from "../../platform/storage/database/time-ordered-id.js";

export type Invitation = Selectable<InvitationsTable>;

export type Invitee = Pick<Invitation, "email" | "roles">;

const HAS_ACCOUNT = new Fault("ALREADY_REGISTERED", {
  en: 'This email address has an account already. To give it roles, edit the user, or run "kagiban users grant".',
  ja: "このメールアドレスはすでに登録されています。ロールを付けるには、そのユーザーを編集してください。",
});

const CLOSED = {
  en: "SIGNUP is closed, so an invitation would let nobody in. Set SIGNUP=invited.",
  ja: "SIGNUP が closed のため、招待しても登録できません。SIGNUP=invited を設定してください。",
};

/** An invitation holds no secret. It lets its email address sign up, and the sign-up proves the address. */
export class Invitations {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

  parse(typedEmail: string, typedRoles: readonly string[]): Invitee {
    const invitee = acceptFields({
      email: parseNewEmail(typedEmail, this.settings),
      roles: parseRoles(typedRoles),
    });
    if (this.settings.SIGNUP === "closed") throw new ForbiddenError(CLOSED);
    return invitee;
  }

  /** It replaces an earlier invitation of that email address. The command line has no `actor`. */
  async invite(
    { email, roles }: Invitee,
    mailer: Mailer,
    reader: Reader,
    actor?: Actor,
  ): Promise<Invitation> {
    const { database, settings } = this;
    requireMayAdmit(actor, { email, roles }, settings);
    const nowMs = Date.now();
    const expiresAt = new Date(nowMs + settings.INVITATION_SECONDS * 1000);
    const inviterId = actor?.id ?? null;
    const invitation = {
      id: timeOrderedId(nowMs),
      email,
      roles,
      inviterId,
      createdAt: new Date(nowMs),
      expiresAt,
    };
    await database.transaction().execute(async (transaction) => {
      if (await readStored(transaction, "email", email))
        throw new BadInputError([{ field: "email", ...HAS_ACCOUNT }]);
      // This locks the earlier invitation, if there is one, and returns it as it is.
      const earlier = await transaction
        .insertInto("kagibanInvitations")
        .values(invitation)
        .onConflict((conflict) => conflict.column("email").doUpdateSet({ email }))
        .returning((returned) => ["roles", returned.parens(isOpen(returned)).as("isOpen")])
        .executeTakeFirstOrThrow();
      await requireUnrevoked(actor, transaction);
      if (earlier.isOpen) requireMayActOn(actor, earlier);
      await transaction
        .updateTable("kagibanInvitations")
        .set(invitation)
        .where("email", "=", email)
        .execute();
      await record(transaction, "USER_INVITED", invitation, actor);
    });
    const link = settings.PAGES
      ? publicUrlOf(settings, `/account/signup#email=${encodeURIComponent(email)}`)
      : undefined;
    await mailer.send("invitation", { to: email, ...reader, expiresAt }, { expiresAt, link });
    return invitation;
  }

  /** Those that are still open, newest first. */
  list(limit?: number, beforeId?: string): Promise<Invitation[]> {
    let query = this.database.selectFrom("kagibanInvitations").selectAll().where(isOpen);
    if (beforeId) query = query.where("id", "<", beforeId);
    if (limit) query = query.limit(limit);
    return query.orderBy("id", "desc").execute();
  }

  /** False if there was none. */
  withdraw(column: "id" | "email", value: string, actor?: Actor): Promise<boolean> {
    return this.database.transaction().execute(async (transaction) => {
      const withdrawn = await transaction
        .deleteFrom("kagibanInvitations")
        .where(column, "=", value)
        .returningAll()
        .executeTakeFirst();
      await requireUnrevoked(actor, transaction);
      if (!withdrawn) return false;
      requireMayActOn(actor, withdrawn);
      await record(transaction, "INVITATION_WITHDRAWN", withdrawn, actor);
      return true;
    });
  }
}

function record(
  transaction: Database,
  type: "USER_INVITED" | "INVITATION_WITHDRAWN",
  { email, roles }: Invitee,
  actor: Actor | undefined,
): Promise<void> {
  const detail = `${email} ${roles.join()}`.trim();
  return insertEvent(transaction, {
    type,
    userId: null,
    actorId: actor?.id ?? null,
    caller: actor?.caller,
    detail,
  });
}
