import { CodeExpiredError, ForbiddenError } from "../../base/errors/api-errors.js";
import { parseCode, TOTP_DIGITS } from "../../base/input/code.js";
import { acceptFields } from "../../base/input/fault.js";
import type { Settings } from "../../base/settings/settings.js";
import { type AccountChanges, holds, type Proof, proofOf } from "../../core/accounts/account-changes.js";
import type { User } from "../../core/accounts/users.js";
import type { AuditLog } from "../../core/audit/audit-log.js";
import { type ChallengeParts, Challenges, TEN_MINUTES_IN_SECONDS } from "../../core/challenges/challenges.js";
import { findStep, NO_SECOND_FACTOR, newSeed, toUri } from "../../core/credentials/totp.js";
import type { SecondFactorRule } from "../../core/sessions/second-factor-rule.js";
import type { Viewer } from "../../core/sessions/viewer.js";
import type { PasswordHasher } from "../../platform/passwords/password-hasher.js";
import { newRecoveryCodes } from "./recovery-codes.js";

interface Parts extends ChallengeParts {
  settings: Settings;
  passwords: PasswordHasher;
  changes: AccountChanges;
  secondFactorRule: SecondFactorRule;
  audit: AuditLog;
}

/** Turning TOTP on and off. */
export class TotpSettings {
  /** One for each user, under their id. */
  private readonly setups: Challenges<{ proof: Proof; seed: string }>;

  constructor(private readonly parts: Parts) {
    this.setups = new Challenges({ purpose: "totp-setup", lifetimeSeconds: TEN_MINUTES_IN_SECONDS }, parts);
  }

  /** A seed that is in use stays so until the new one is confirmed. */
  begin(viewer: Viewer): Promise<{ secret: string; uri: string }> {
    return this.parts.changes.bySetup(viewer, async ({ account }) => {
      const seed = newSeed();
      await this.setups.open({ proof: proofOf(account), seed }, account.id);
      return { secret: seed, uri: toUri(seed, this.parts.settings.APP_NAME, account.email) };
    });
  }

  async confirm(viewer: Viewer, typedCode: string): Promise<string[]> {
    const { settings, vault, limiter, passwords, changes, audit } = this.parts;
    const { confirmCode } = acceptFields({ confirmCode: parseCode(typedCode, TOTP_DIGITS) });
    const setup = await this.setups.find(viewer.id);
    const { proof, seed } = setup.payload;
    const totpStep = await limiter.guess([this.setups.attempts(setup)], async () =>
      findStep(seed, confirmCode, settings.TOTP_DRIFT_STEPS),
    );
    if (totpStep === undefined) {
      const { id, caller } = viewer;
      await audit.recordBounded({
        type: "CODE_FAILED",
        userId: id,
        actorId: id,
        caller,
        detail: "totp set-up",
      });
      throw await this.setups.wrongCode(setup);
    }
    const totpSeed = await vault.seal({ seed });
    const codes = await newRecoveryCodes(passwords, viewer.caller);

    await changes.byEnrolment(viewer, async (change) => {
      if (!holds(proof, change.account)) throw new CodeExpiredError();
      await change.update({ totpSeed, totpStep, ...codes.stored });
      await change.record("TOTP_ENABLED");
      await this.setups.consume(setup);
      change.notify(change.account.totpEnabled ? "totpReplaced" : "totpEnabled");
    });
    return codes.shown;
  }

  disable(viewer: Viewer): Promise<void> {
    return this.parts.changes.byOwner(viewer, async (change) => {
      if (!change.account.totpEnabled) return;
      const account = await change.update(NO_SECOND_FACTOR);
      await this.parts.secondFactorRule.requireFactorLeft(account, change.transaction);
      await change.record("TOTP_DISABLED");
      change.notify("totpDisabled");
    });
  }

  async renewRecoveryCodes(viewer: Viewer): Promise<string[]> {
    requireTotp(await viewer.user());
    const codes = await newRecoveryCodes(this.parts.passwords, viewer.caller);
    await this.parts.changes.byOwner(viewer, async (change) => {
      requireTotp(change.account);
      await change.update(codes.stored);
      await change.record("RECOVERY_CODES_RENEWED");
      change.notify("recoveryCodesRenewed");
    });
    return codes.shown;
  }
}

function requireTotp(account: User): void {
  if (account.totpEnabled) return;
  throw new ForbiddenError({
    en: "Recovery codes come with two-step verification, which is off.",
    ja: "2段階認証が無効のため、リカバリーコードは発行できません。",
  });
}
