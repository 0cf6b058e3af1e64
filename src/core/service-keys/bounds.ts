// What keeps a service key from becoming a person. Each of these lets a signed-in admin pass.

import { ForbiddenError, UnauthenticatedError } from "../../base/errors/api-errors.js";
import { ADMIN } from "../../base/input/roles.js";
import type { Settings } from "../../base/settings/settings.js";
import type { Database } from "../../platform/storage/database/tables.js";
import { type Actor, isKey } from "./actor.js";

export class KeyRevokedError extends UnauthenticatedError {
  constructor() {
    super({ en: "This service key has been revoked.", ja: "このサービスキーは無効化されています。" });
  }
}

/** Call once a change has its locks: the key may have been revoked while it waited. */
export async function requireUnrevoked(actor: Actor | undefined, transaction: Database): Promise<void> {
  if (!isKey(actor)) return;
  const live = await transaction
    .selectFrom("kagibanServiceKeys")
    .select("id")
    .where("id", "=", actor.id)
    .where("revokedAt", "is", null)
    .executeTakeFirst();
  if (!live) throw new KeyRevokedError();
}

/** For the locked row of a user, or of an invitation. A disabled admin is an admin too. */
export function requireMayActOn(actor: Actor | undefined, { roles }: { roles: readonly string[] }): void {
  if (!isKey(actor) || !roles.includes(ADMIN)) return;
  throw new ForbiddenError({
    en: "A service key cannot act on an admin, or on someone who is invited as one.",
    ja: "サービスキーでは、管理者や、管理者として招待された人を操作できません。",
  });
}

export function requireMayGrant(actor: Actor | undefined, roles: readonly string[]): void {
  if (!isKey(actor) || !roles.includes(ADMIN)) return;
  throw new ForbiddenError({
    en: 'A service key cannot give the role "admin".',
    ja: "サービスキーでは、admin ロールを付与できません。",
  });
}

/** For an invitation or a new account. */
export function requireMayAdmit(
  actor: Actor | undefined,
  { email, roles }: { email: string; roles: readonly string[] },
  { ADMIN_EMAILS }: Pick<Settings, "ADMIN_EMAILS">,
): void {
  requireMayGrant(actor, roles);
  if (!isKey(actor) || !ADMIN_EMAILS.includes(email)) return;
  throw new ForbiddenError({
    en: "A service key cannot invite or create a user whose email address is in ADMIN_EMAILS.",
    ja: "サービスキーでは、ADMIN_EMAILS にあるメールアドレスのユーザーを招待、作成できません。",
  });
}
