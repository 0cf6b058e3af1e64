import DataLoader from "dataloader";
import { ForbiddenError } from "../../base/errors/api-errors.js";
import {
  type SecondFactor,
  SecondFactorSetupRequiredError,
  SecondFactorUnprovedError,
} from "../../base/errors/step-errors.js";
import type { Settings } from "../../base/settings/settings.js";
import type { Database } from "../../platform/storage/database/tables.js";
import type { User } from "../accounts/user.js";
import type { Strength } from "./tokens.js";

/** What a session must do before it is a full one: set a second factor up, or confirm with the one that exists. */
export type Step = "setup" | "confirm";

type Subject = Pick<User, "id" | "roles" | "totpEnabled">;

/** `SECOND_FACTOR_FOR`. Under an account's lock, pass each method that transaction. */
export class SecondFactorRule {
  readonly isOn: boolean;
  private readonly takesPasskeys: boolean;
  /** Requests in flight share a query, as they do for their accounts. */
  private readonly passkeyOwners: DataLoader<string, boolean>;

  constructor(
    database: Database,
    private readonly settings: Pick<Settings, "SECOND_FACTOR_FOR" | "SIGNIN_METHODS">,
  ) {
    this.isOn = settings.SECOND_FACTOR_FOR.length > 0;
    this.takesPasskeys = settings.SIGNIN_METHODS.includes("passkey");
    this.passkeyOwners = new DataLoader((ids) => findPasskeyOwners(database, ids), {
      cache: false,
      maxBatchSize: 1000,
    });
  }

  covers({ roles }: Pick<User, "roles">): boolean {
    const covered = this.settings.SECOND_FACTOR_FOR;
    return covered === "everyone" || covered.some((role) => roles.includes(role));
  }

  /** Also while passkeys are off. Otherwise turning them off would reopen the set-up to whoever has the mailbox. */
  async hasPasskey(userId: string, transaction?: Database): Promise<boolean> {
    if (!transaction) return this.passkeyOwners.load(userId);
    return (await findPasskeyOwners(transaction, [userId])).includes(true);
  }

  /** One of these must follow a first factor. A passkey alone is asked only of users whom the rule covers. */
  async factorsAskedOf(user: Subject, transaction?: Database): Promise<SecondFactor[]> {
    if (!user.totpEnabled && !this.covers(user)) return [];
    const factors: SecondFactor[] = user.totpEnabled ? ["totp"] : [];
    if (!(await this.hasPasskey(user.id, transaction))) return factors;
    if (this.takesPasskeys) return [...factors, "passkey"];
    if (user.totpEnabled) return factors;
    throw new ForbiddenError({
      en: "Your second factor is a passkey, and passkeys are turned off. Ask an administrator to clear it.",
      ja: "2段階認証に登録されているパスキーは、現在利用できません。管理者に2段階認証の解除をご依頼ください。",
    });
  }

  /** Undefined for a full session. */
  async stepOf(user: Subject, { strength }: Strength, transaction?: Database): Promise<Step | undefined> {
    if (!this.covers(user)) return undefined;
    if (!user.totpEnabled && !(await this.hasPasskey(user.id, transaction))) return "setup";
    return strength === "two factors" ? undefined : "confirm";
  }

  /** Call after a factor was removed. One that can be used must be left. The refusal undoes the transaction. */
  async requireFactorLeft(user: Subject, transaction: Database): Promise<void> {
    if (!this.covers(user) || user.totpEnabled) return;
    if (this.takesPasskeys && (await this.hasPasskey(user.id, transaction))) return;
    throw new ForbiddenError({
      en: "Your account must have a second factor, and this is its last. Add another first.",
      ja: "このアカウントでは2段階認証が必須のため、最後の認証方法は削除できません。先に別の方法を追加してください。",
    });
  }
}

/** Refuses a session that has a step to take, unless that step is `allowed`. */
export function requireNoStep(step: Step | undefined, allowed?: Step): void {
  if (!step || step === allowed) return;
  throw step === "setup" ? new SecondFactorSetupRequiredError() : new SecondFactorUnprovedError();
}

async function findPasskeyOwners(database: Database, ids: readonly string[]): Promise<boolean[]> {
  const rows = await database.selectFrom("passkeys").select("userId").where("userId", "in", ids).execute();
  const owners = new Set(rows.map(({ userId }) => userId));
  return ids.map((id) => owners.has(id));
}
