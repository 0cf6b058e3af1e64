import { ForbiddenError, InvalidCredentialsError } from "../../base/errors/api-errors.js";
import { acceptFields } from "../../base/input/fault.js";
import { parseCurrentPassword } from "../../base/input/password.js";
import type { Settings } from "../../base/settings/settings.js";
import { type AccountChanges, holds } from "../../core/accounts/account-changes.js";
import { mailboxVersionOf, nextCredentialsVersion } from "../../core/accounts/stored-user.js";
import type { BreachCheck } from "../../core/credentials/breach-check.js";
import type { PasswordCheck } from "../../core/credentials/password-check.js";
import { requireMethod } from "../../core/credentials/ways-in.js";
import type { KnownNetworks } from "../../core/limits/known-networks.js";
import type { Limiter } from "../../core/limits/limiter.js";
import type { Limits } from "../../core/limits/limits.js";
import { dropCookie, type Viewer } from "../../core/sessions/viewer.js";
import { parseNewPassword } from "../../platform/passwords/new-password.js";
import type { PasswordHasher } from "../../platform/passwords/password-hasher.js";

interface Parts {
  settings: Settings;
  passwords: PasswordHasher;
  breaches: BreachCheck;
  passwordCheck: PasswordCheck;
  changes: AccountChanges;
  networks: KnownNetworks;
  limits: Limits;
  limiter: Limiter;
}

interface PasswordChange {
  currentPassword: string;
  newPassword: string;
  signOut?: boolean | null;
}

/** A new password, for a signed-in user. That may be an intruder, so it never hinders a reset. */
export class PasswordChanges {
  constructor(private readonly parts: Parts) {}

  async change(viewer: Viewer, typed: PasswordChange): Promise<void> {
    const { settings, passwords, breaches, passwordCheck, changes, networks, limits, limiter } = this.parts;
    const { id, caller } = viewer;
    const { email } = await viewer.user();
    const { currentPassword, newPassword } = acceptFields({
      currentPassword: parseCurrentPassword(typed.currentPassword),
      newPassword: parseNewPassword(typed.newPassword, email, settings),
    });
    const user = await passwordCheck.verify(email, currentPassword, caller, id);

    await limiter.spend(limits.onPasswordChange(id, mailboxVersionOf(user)), async () => {
      await breaches.requireUnknown("newPassword", newPassword, caller);
      const passwordHash = await passwords.hash(newPassword, caller);
      await changes.byOwner(viewer, async (change) => {
        if (!holds(user, change.account)) throw new InvalidCredentialsError();
        await change.update({ passwordHash, ...nextCredentialsVersion(user) });
        await change.record("PASSWORD_CHANGED");
        await (typed.signOut ? change.endSessions() : change.endOtherSessions(viewer));
        await networks.forgetForSignin(email);
        const { deviceToken } = await networks.remember(email, caller);
        if (viewer.cameByCookie) caller.cookies.keepDevice(deviceToken);
        change.notify("passwordChanged");
      });
    });
    if (typed.signOut) dropCookie(viewer);
  }

  /** Only for an account that has none: a recent sign-in alone must not replace a password. */
  async setFirst(viewer: Viewer, typed: string): Promise<void> {
    const { settings, passwords, breaches, changes } = this.parts;
    requireMethod(settings, "password");
    const account = await viewer.user();
    const { newPassword } = acceptFields({ newPassword: parseNewPassword(typed, account.email, settings) });
    requireNoPassword(account);
    await breaches.requireUnknown("newPassword", newPassword, viewer.caller);
    const passwordHash = await passwords.hash(newPassword, viewer.caller);
    await changes.byOwner(viewer, async (change) => {
      requireNoPassword(change.account);
      await change.update({ passwordHash });
      await change.record("PASSWORD_SET");
      change.notify("passwordSet");
    });
  }
}

function requireNoPassword({ hasPassword }: { hasPassword: boolean }): void {
  if (!hasPassword) return;
  throw new ForbiddenError({
    en: "This account has a password already. Change it, or reset it.",
    ja: "このアカウントにはすでにパスワードがあります。変更または再設定をしてください。",
  });
}
