import { CodeExpiredError } from "../../base/errors/api-errors.js";
import { acceptFields, Fault } from "../../base/input/fault.js";
import type { Settings } from "../../base/settings/settings.js";
import { type AccountChanges, holds, type Proof, proofOf } from "../../core/accounts/account-changes.js";
import type { User, Users } from "../../core/accounts/users.js";
import { parseNewEmail } from "../../core/admission/signup-domains.js";
import type { AuditLog } from "../../core/audit/audit-log.js";
import { type ChallengeTicket, TEN_MINUTES_IN_SECONDS, ticketOf } from "../../core/challenges/challenges.js";
import { type EmailedCodeParts, EmailedCodes } from "../../core/challenges/emailed-codes.js";
import type { KnownNetworks } from "../../core/limits/known-networks.js";
import type { Viewer } from "../../core/sessions/viewer.js";
import { isUniqueViolation } from "../../platform/storage/database/sql-errors.js";

const UNCHANGED = new Fault("UNCHANGED", {
  en: "This is your address already.",
  ja: "現在のメールアドレスと同じです。",
});

interface Parts extends EmailedCodeParts {
  settings: Settings;
  users: Users;
  changes: AccountChanges;
  networks: KnownNetworks;
  audit: AuditLog;
}

/** Moving to another address. One that is taken goes through the same steps; only its mail differs. */
export class EmailChanges {
  private readonly codes: EmailedCodes<{ proof: Proof }>;

  constructor(private readonly parts: Parts) {
    this.codes = new EmailedCodes(
      {
        purpose: "email-change",
        digits: 6,
        lifetimeSeconds: TEN_MINUTES_IN_SECONDS,
      },
      parts,
    );
  }

  async request(viewer: Viewer, typedEmail: string): Promise<ChallengeTicket> {
    const { settings, users, changes } = this.parts;
    const parsed = parseNewEmail(typedEmail, settings);
    const { newEmail } = acceptFields({
      newEmail: parsed === (await viewer.user()).email ? UNCHANGED : parsed,
    });
    return this.codes.underMailLimits(newEmail, viewer.caller, async () => {
      const proof = await changes.byOwner(viewer, async ({ account }) => proofOf(account));
      const challenge = await this.codes.open(newEmail, { proof });
      const isTaken = await users.findStored("email", newEmail);
      await this.codes.mail(
        challenge,
        viewer.caller,
        isTaken ? "emailChangeAddressTaken" : "emailChangeCode",
      );
      return ticketOf(challenge);
    });
  }

  async confirm(viewer: Viewer, typed: { challengeId: string; confirmCode: string }): Promise<User> {
    const { settings, changes, networks, audit } = this.parts;
    const { id, caller } = viewer;
    const { confirmCode } = acceptFields({ confirmCode: this.codes.parse(typed.confirmCode) });
    const challenge = await this.codes.find(typed.challengeId);
    const { email, proof } = challenge.payload;
    // `SIGNUP_DOMAINS` may have changed since the first step.
    if (proof.id !== id || parseNewEmail(email, settings) instanceof Fault) throw new CodeExpiredError();
    if (!(await this.codes.isRight(challenge, confirmCode, caller))) {
      await audit.recordBounded({
        type: "CODE_FAILED",
        userId: id,
        actorId: id,
        caller,
        detail: "email change",
      });
      throw await this.codes.wrongCode(challenge);
    }

    return changes.byOwner(viewer, async (change) => {
      if (!holds(proof, change.account)) throw new CodeExpiredError();
      const account = await change
        .update({ email, kagibanUnproved: null, credentialsVersion: proof.credentialsVersion + 1 })
        .catch((error: unknown) => {
          throw isUniqueViolation(error) ? new CodeExpiredError() : error;
        });
      await change.record("EMAIL_CHANGED", change.account.email);
      await networks.forget(change.account.email);
      const { deviceToken } = await networks.remember(email, caller);
      if (viewer.cameByCookie) caller.cookies.keepDevice(deviceToken);
      await this.codes.consume(challenge);
      change.notify("emailChanged");
      return account;
    });
  }
}
