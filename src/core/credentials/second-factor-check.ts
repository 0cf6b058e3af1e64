import type { Caller } from "../../base/caller.js";
import { CodeExpiredError, InvalidCodeError } from "../../base/errors/api-errors.js";
import type { SecondFactorCode } from "../../base/input/code.js";
import type { Settings } from "../../base/settings/settings.js";
import type { Vault } from "../../platform/keys/vault.js";
import type { PasswordHasher } from "../../platform/passwords/password-hasher.js";
import type { StoredUser } from "../accounts/users.js";
import type { AuditLog } from "../audit/audit-log.js";
import type { Limit, Limiter } from "../limits/limiter.js";
import type { Limits } from "../limits/limits.js";
import type { Credential } from "./entrance.js";
import { findStep } from "./totp.js";

interface Parts {
  settings: Settings;
  vault: Vault;
  passwords: PasswordHasher;
  limits: Limits;
  limiter: Limiter;
  audit: AuditLog;
}

type Spend = Credential["spend"];

const WRONG_OR_USED = {
  en: "The code is wrong, or has been used. An authenticator app shows a new one every 30 seconds.",
  ja: "コードが正しくないか、使用済みです。認証アプリのコードは30秒ごとに新しくなります。",
};

/** Checks the code that follows a right first factor. It is used up only with the sign-in, under the account's lock. */
export class SecondFactorCheck {
  constructor(private readonly parts: Parts) {}

  async verify(
    user: StoredUser,
    { kind, code }: SecondFactorCode,
    caller: Caller,
    narrowerLimits: readonly Limit[] = [],
  ): Promise<Credential> {
    const { limits, limiter, audit } = this.parts;
    const spend = await limiter.guess(
      [...narrowerLimits, ...limits.onSecondFactor(user.id, user.totpSeed)],
      () => (kind === "totp" ? this.findTotp(user, code) : this.findRecoveryCode(user, code, caller)),
    );
    if (spend)
      return { proof: user, method: kind, factors: 2, outdated: () => new CodeExpiredError(), spend };
    await audit.recordBounded({
      type: "SECOND_FACTOR_FAILED",
      userId: user.id,
      actorId: null,
      caller,
      detail: kind,
    });
    throw new InvalidCodeError(WRONG_OR_USED);
  }

  private async findTotp(user: StoredUser, code: string): Promise<Spend> {
    const { vault, settings } = this.parts;
    if (!user.totpSeed) return undefined;
    // It cannot be opened after ENCRYPTION_SECRET was lost. Recovery codes still work then.
    const opened = await vault.open<{ seed: string }>(user.totpSeed).catch(() => undefined);
    const step = opened && findStep(opened.seed, code, settings.TOTP_DRIFT_STEPS);
    const isUnused = ({ totpSeed, totpStep }: StoredUser): boolean =>
      step !== undefined && totpSeed === user.totpSeed && step > (totpStep ?? -1);
    if (!isUnused(user)) return undefined;
    return ({ account, update }) => {
      if (!isUnused(account)) throw new InvalidCodeError(WRONG_OR_USED);
      return update({ totpStep: step });
    };
  }

  private async findRecoveryCode(user: StoredUser, code: string, caller: Caller): Promise<Spend> {
    if (!user.recoverySalt) return undefined;
    const hash = await this.parts.passwords.hashCode(code, user.recoverySalt, caller);
    if (!user.recoveryHashes.includes(hash)) return undefined;
    return ({ account, update, notify }) => {
      if (!account.recoveryHashes.includes(hash)) throw new InvalidCodeError(WRONG_OR_USED);
      notify("recoveryCodeUsed");
      return update({ recoveryHashes: account.recoveryHashes.filter((other) => other !== hash) });
    };
  }
}
