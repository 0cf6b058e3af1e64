import type { Caller } from "../../base/caller.js";
import { AccountDisabledError, InvalidCredentialsError } from "../../base/errors/api-errors.js";
import type { Settings } from "../../base/settings/settings.js";
import type { PasswordHasher } from "../../platform/passwords/password-hasher.js";
import type { StoredUser, Users } from "../accounts/users.js";
import type { AuditLog } from "../audit/audit-log.js";
import type { Limiter } from "../limits/limiter.js";
import type { Limits } from "../limits/limits.js";
import { requireMethod } from "./ways-in.js";

interface Parts {
  settings: Settings;
  users: Users;
  passwords: PasswordHasher;
  limits: Limits;
  limiter: Limiter;
  audit: AuditLog;
}

const WRONG_PASSWORD = { en: "The password is wrong.", ja: "パスワードが正しくありません。" };

/** The one place where a password is checked, so that every way to guess one is under the same limits. */
export class PasswordCheck {
  constructor(private readonly parts: Parts) {}

  /** `password` is as it was typed. With `ownerId`, it is that signed-in user who confirms their own. */
  async verify(email: string, password: string, caller: Caller, ownerId?: string): Promise<StoredUser> {
    const { settings, users, passwords, limits, limiter, audit } = this.parts;
    requireMethod(settings, "password");
    await passwords.requireRoom();
    let userId: string | null = null;
    let isOutdated = false;
    const user = await limiter.guess(await limits.onSignin(email, caller), async () => {
      const found = await users.findStored("email", email);
      userId = found?.id ?? null;
      // An unknown address, or an account without a password, costs one hash too, so timing does not tell it apart.
      const verdict = await passwords.verify(found?.passwordHash, password, caller);
      isOutdated = verdict === "outdated";
      // The address may just have gone to another account.
      return verdict !== "wrong" && userId === (ownerId ?? userId) ? found : undefined;
    });

    if (!user || user.disabled) {
      const detail = user ? "account disabled" : "password";
      await audit.recordBounded({ type: "SIGNIN_FAILED", userId, actorId: null, caller, detail });
      throw user
        ? new AccountDisabledError()
        : new InvalidCredentialsError(ownerId ? WRONG_PASSWORD : undefined);
    }
    if (user.passwordHash && isOutdated) {
      await users.replaceHash(user.id, user.passwordHash, await passwords.hash(password, caller));
    }
    return user;
  }
}
