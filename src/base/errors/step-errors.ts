// Errors that tell a client which step comes next.

import { ApiError, ReauthenticationRequiredError } from "./api-errors.js";
import { ErrorCode } from "./error-code.js";

interface Ticket {
  challengeId: string;
  expiresAt: Date;
}

export type SecondFactor = "totp" | "passkey";

const ENTER_CODE = {
  en: "Enter the code from your authenticator app, or a recovery code.",
  ja: "認証アプリのコード、またはリカバリーコードを入力してください。",
};

const USE_PASSKEY = { en: "Confirm with your passkey.", ja: "パスキーで本人確認をしてください。" };

export class SecondFactorRequiredError extends ApiError {
  constructor(
    private readonly ticket: Ticket,
    private readonly methods: readonly SecondFactor[],
  ) {
    super(ErrorCode.SECOND_FACTOR_REQUIRED, methods.includes("totp") ? ENTER_CODE : USE_PASSKEY);
  }

  protected override details(): Record<string, unknown> {
    return { ...spell(this.ticket), methods: this.methods };
  }
}

export class SecondFactorSetupRequiredError extends ApiError {
  constructor() {
    super(ErrorCode.SECOND_FACTOR_SETUP_REQUIRED, {
      en: "Your account needs a second factor. Set one up first.",
      ja: "このアカウントでは2段階認証が必須です。先に設定してください。",
    });
  }
}

export class SecondFactorUnprovedError extends ReauthenticationRequiredError {
  constructor() {
    super({
      en: "This session began without your second factor. Confirm with it that it is you, and try again.",
      ja: "このセッションは2段階認証を経ていません。2段階認証で本人確認をしてから、もう一度お試しください。",
    });
  }
}

/** Whether the session is live, and `SECOND_FACTOR_FOR` keeps it from being a full one. */
export function isHeldBack(error: unknown): boolean {
  return error instanceof SecondFactorSetupRequiredError || error instanceof SecondFactorUnprovedError;
}

export interface SignupRefusal {
  code: string;
  message: string;
}

interface Suggestion {
  provider: string;
  email: string | null;
  familyName: string | null;
  firstName: string | null;
  /** Why `beforeSignup` refused to make the account from what the provider said. */
  refusal?: SignupRefusal;
}

export class SignupRequiredError extends ApiError {
  constructor(
    private readonly ticket: Ticket,
    private readonly suggestion: Suggestion,
  ) {
    super(ErrorCode.SIGNUP_REQUIRED, {
      en: "This sign-in is not linked to an account yet. Sign up, or sign in another way and link it there.",
      ja: "このサービスとはまだ連携されていません。新規登録するか、別の方法でサインインしてから連携してください。",
    });
  }

  protected override details(): Record<string, unknown> {
    return { ...spell(this.ticket), ...this.suggestion };
  }
}

function spell({ challengeId, expiresAt }: Ticket): Record<string, string> {
  return { challengeId, expiresAt: expiresAt.toISOString() };
}
