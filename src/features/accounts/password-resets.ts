import type { Caller } from "../../base/caller.js";
import { AccountDisabledError, CodeExpiredError } from "../../base/errors/api-errors.js";
import { parseEmail } from "../../base/input/email.js";
import { acceptFields } from "../../base/input/fault.js";
import type { Settings } from "../../base/settings/settings.js";
import type { AccountChanges, Change } from "../../core/accounts/account-changes.js";
import type { Users } from "../../core/accounts/users.js";
import type { AuditLog } from "../../core/audit/audit-log.js";
import { type ChallengeTicket, TEN_MINUTES_IN_SECONDS, ticketOf } from "../../core/challenges/challenges.js";
import { type EmailedCodeParts, EmailedCodes } from "../../core/challenges/emailed-codes.js";
import type { BreachCheck } from "../../core/credentials/breach-check.js";
import {
  isSameMailbox,
  type MailboxProof,
  type MailedProof,
  mailedProofOf,
} from "../../core/credentials/mailbox-proof.js";
import { requireMethod } from "../../core/credentials/ways-in.js";
import type { KnownNetworks } from "../../core/limits/known-networks.js";
import type { SecondFactorRule } from "../../core/sessions/second-factor-rule.js";
import { parseNewPassword } from "../../platform/passwords/new-password.js";
import type { PasswordHasher } from "../../platform/passwords/password-hasher.js";

interface Parts extends EmailedCodeParts {
  settings: Settings;
  users: Users;
  passwords: PasswordHasher;
  changes: AccountChanges;
  networks: KnownNetworks;
  audit: AuditLog;
  breaches: BreachCheck;
  mailboxProof: MailboxProof;
  secondFactorRule: SecondFactorRule;
}

interface Reset {
  challengeId: string;
  confirmCode: string;
  newPassword: string;
}

/** A new password, for someone who reads the account's mail. */
export class PasswordResets {
  private readonly codes: EmailedCodes<{ proof: MailedProof | null }>;

  constructor(private readonly parts: Parts) {
    this.codes = new EmailedCodes(
      {
        purpose: "password-reset",
        digits: 8,
        lifetimeSeconds: TEN_MINUTES_IN_SECONDS,
      },
      parts,
    );
  }

  /** An email address without an account goes through the same steps; only its mail differs. */
  request(typedEmail: string, caller: Caller): Promise<ChallengeTicket> {
    requireMethod(this.parts.settings, "password");
    const { email } = acceptFields({ email: parseEmail(typedEmail) });
    return this.codes.underMailLimits(email, caller, async () => {
      const user = await this.parts.users.findStored("email", email);
      const proof = user ? mailedProofOf(user) : null;
      const challenge = await this.codes.open(email, { proof });
      await this.codes.mail(challenge, caller, user ? "passwordResetCode" : "passwordResetNoAccount");
      return ticketOf(challenge);
    });
  }

  async confirm(typed: Reset, caller: Caller): Promise<void> {
    const { settings, passwords, breaches, changes, audit } = this.parts;
    requireMethod(settings, "password");
    const challenge = await this.codes.find(typed.challengeId);
    const { email, proof } = challenge.payload;
    const { confirmCode, newPassword } = acceptFields({
      confirmCode: this.codes.parse(typed.confirmCode),
      newPassword: parseNewPassword(typed.newPassword, email, settings),
    });
    const failure = { userId: proof?.id ?? null, actorId: null, caller };
    if (!(await this.codes.isRight(challenge, confirmCode, caller))) {
      await audit.recordBounded({ ...failure, type: "CODE_FAILED", detail: "password reset" });
      throw await this.codes.wrongCode(challenge);
    }
    if (!proof) throw new CodeExpiredError();
    await breaches.requireUnknown("newPassword", newPassword, caller);
    const passwordHash = await passwords.hash(newPassword, caller);

    const gone = (): Error => new CodeExpiredError();
    const isDone = await changes.byStranger(proof.id, caller, gone, async (change) => {
      const { account } = change;
      if (!isSameMailbox(proof, account)) throw gone();
      if (account.disabled) return false;
      await this.reset(change, passwordHash, caller);
      await this.codes.consume(challenge);
      return true;
    });
    if (isDone) return;
    await audit.recordBounded({ ...failure, type: "SIGNIN_FAILED", detail: "reset code, account disabled" });
    throw new AccountDisabledError();
  }

  private async reset(change: Change, passwordHash: string, caller: Caller): Promise<void> {
    const { secondFactorRule, mailboxProof, networks, limits } = this.parts;
    const { email, hasPassword } = change.account;
    const secondFactorRequired = secondFactorRule.covers(change.account);
    change.notify("passwordReset", { secondFactorRequired, isFirstPassword: !hasPassword });
    await mailboxProof.handOver(change, passwordHash);
    await change.record("PASSWORD_RESET");
    const { deviceToken } = await networks.remember(email, caller);
    if (caller.cookies.deviceToken()) caller.cookies.keepDevice(deviceToken);
    await limits.liftSigninWait(email, caller.network);
  }
}
